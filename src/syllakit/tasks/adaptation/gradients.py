"""Back-propagation through the network, in NumPy."""

from typing import NamedTuple

import numpy as np

from syllakit.acoustics.neural.network import TAPS, Layer, NeuralNetwork, split_inputs


class _Kept(NamedTuple):
    """What the way back needs of a layer."""

    input_shape: tuple[int, ...]  # Steps, frequencies, channels.
    patches: np.ndarray  # A row for each output, with all the inputs that it sees.
    is_active: np.ndarray


class ForwardPass:
    """`outputs` are those of `network.outputs(inputs)`."""

    def __init__(self, network: NeuralNetwork, inputs: np.ndarray) -> None:
        self._layers = network.layers
        self._output_weights = network.output_weights
        self._first_flat = sum(bool(layer.shape.stride) for layer in network.layers)
        self._kept: list[_Kept] = []
        values, others = split_inputs(inputs)
        for number, layer in enumerate(network.layers):
            if number == self._first_flat:
                self._spectral_shape = values.shape
                values = np.hstack([values.reshape(len(values), -1), others])[:, None]
            padded = np.pad(values, _margins(layer))
            patches = np.concatenate([padded[tap] for tap in _taps(layer, values.shape)], axis=2)
            patches = patches.reshape(-1, patches.shape[2])
            sums = patches @ layer.weights.reshape(-1, len(layer.bias)) + layer.bias
            self._kept.append(_Kept(values.shape, patches, sums > 0))
            outputs = (np.maximum(sums, 0) * layer.gain + layer.offset).reshape(len(values), -1, len(layer.bias))
            values = outputs + values if number > self._first_flat else outputs
        self.outputs = values[:, 0] @ network.output_weights + network.output_bias

    def gradients(self, by_outputs: np.ndarray, count: int) -> list[np.ndarray]:
        """From a loss's gradient by the outputs, those by the weights and the bias of the first `count` layers."""
        found: list[np.ndarray] = []
        by_values = (by_outputs @ self._output_weights.T)[:, None]
        for number in reversed(range(len(self._layers))):
            layer = self._layers[number]
            input_shape, patches, is_active = self._kept[number]
            by_sums = by_values.reshape(is_active.shape) * layer.gain * is_active
            if number < count:
                found[:0] = [(patches.T @ by_sums).reshape(layer.weights.shape), by_sums.sum(axis=0)]
            if number == 0:
                break
            by_inputs = _spread(layer, input_shape, by_sums)
            by_values = by_inputs + by_values if number > self._first_flat else by_inputs
            if number == self._first_flat:
                _, frequencies, channels = self._spectral_shape
                by_values = by_values[:, 0, : frequencies * channels].reshape(self._spectral_shape)
        return found


def _margins(layer: Layer) -> list[tuple[int, int]]:
    """The zeros around a layer's inputs."""
    shape = layer.shape
    side = TAPS // 2 if shape.stride else 0
    return [(shape.span - shape.ahead, shape.ahead), (side, side), (0, 0)]


def _taps(layer: Layer, input_shape: tuple[int, ...]) -> list[tuple[slice, slice]]:
    """The part of the padded inputs that each tap sees, in the order of the weights."""
    steps, frequencies, _ = input_shape
    dilation, _, stride = layer.shape
    times = [slice(tap * dilation, tap * dilation + steps) for tap in range(TAPS)]
    bands = [slice(tap, tap + frequencies, stride) for tap in range(TAPS)] if stride else [slice(None)]
    return [(time, band) for time in times for band in bands]


def _spread(layer: Layer, input_shape: tuple[int, ...], by_sums: np.ndarray) -> np.ndarray:
    """The gradient by a layer's inputs."""
    steps, frequencies, channels = input_shape
    (before, after), (side, _), _ = _margins(layer)
    padded = np.zeros((before + steps + after, frequencies + 2 * side, channels), by_sums.dtype)
    for tap, weights in zip(
        _taps(layer, input_shape), layer.weights.reshape(-1, channels, len(layer.bias)), strict=True
    ):
        padded[tap] += (by_sums @ weights.T).reshape(steps, -1, channels)
    return padded[before : before + steps, side : side + frequencies]
