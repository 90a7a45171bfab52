"""The network in NumPy: convolutions over time and frequency, then time-delay layers. It streams."""

from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np

from syllakit.acoustics.neural.encoded import EncoderInputs
from syllakit.acoustics.neural.encoder import MAX_LAG_FRAMES
from syllakit.acoustics.neural.inputs import CHANNELS, PITCH_VALUES, STACK
from syllakit.acoustics.neural.topology import States, state_count
from syllakit.base.io.arrays import read_arrays, write_arrays
from syllakit.errors import bad_file

# Format versions.
_EVEN_STATES = 1  # A unit's states share its time.
_ONSET_STATES = 2  # They are its first step, and the rest.
_WITH_ENCODER = 3  # It has either kind of states.

_OWN_VALUES = CHANNELS + PITCH_VALUES  # Of a frame. An encoder's follow them.
TAPS = 3  # In time, of every layer; and in frequency, of those that see the spectrum.


class Shape(NamedTuple):
    """Where a layer looks."""

    dilation: int  # Steps between its taps.
    ahead: int  # Steps by which its last tap is in the future.
    stride: int = 0  # In frequency; 0 for a time-delay layer.

    @property
    def span(self) -> int:
        return (TAPS - 1) * self.dilation


BACKWARDS = Shape(3, 0)  # Of the deepest layers, which add nothing to a stream's delay.


class Layer(NamedTuple):
    """A convolution, a rectifier, then a gain and an offset. A time-delay layer after another adds its input."""

    shape: Shape
    weights: np.ndarray  # Time taps, frequency taps, inputs, outputs.
    bias: np.ndarray
    gain: np.ndarray
    offset: np.ndarray


class NeuralNetwork(NamedTuple):
    layers: list[Layer]
    output_weights: np.ndarray  # For the states, then the tones.
    output_bias: np.ndarray
    states: States
    has_onsets: bool = False
    encoder: EncoderInputs | None = None

    @property
    def frame_values(self) -> int:
        return _OWN_VALUES + (self.encoder.projection.shape[1] if self.encoder else 0)

    def outputs(self, inputs: np.ndarray) -> np.ndarray:
        """For a whole recording's normalised inputs: a row for every STACK frames."""
        return NetworkStream(self).feed(inputs, last=True)

    def save(self, path: Path) -> None:
        arrays = {
            "format_version": np.array(_ONSET_STATES if self.has_onsets else _EVEN_STATES),
            "shapes": np.array([layer.shape for layer in self.layers]),
            "units": np.array(list(self.states)),
            "unit_states": np.array([(own[0], len(own)) for own in self.states.values()]),
            "output_weights": self.output_weights.astype(np.float16),
            "output_bias": self.output_bias,
        }
        for number, layer in enumerate(self.layers):
            arrays[f"weights{number}"] = layer.weights.astype(np.float16)
            arrays[f"vectors{number}"] = np.array([layer.bias, layer.gain, layer.offset], np.float32)
        if self.encoder:
            arrays |= {"format_version": np.array(_WITH_ENCODER), "has_onsets": np.array(self.has_onsets)}
            arrays |= {f"encoder_{name}": np.array(value) for name, value in self.encoder._asdict().items()}
        write_arrays(path, arrays)

    @classmethod
    def load(cls, path: Path) -> "NeuralNetwork":
        arrays = read_arrays(path, ["format_version"])
        version = arrays["format_version"].tolist()
        if version not in (_EVEN_STATES, _ONSET_STATES, _WITH_ENCODER):
            raise bad_file(path, f"has format version {version}; upgrade syllakit")
        try:
            layers = [
                Layer(Shape(*shape), arrays[f"weights{number}"].astype(np.float32), *arrays[f"vectors{number}"])
                for number, shape in enumerate(arrays["shapes"].tolist())
            ]
            weights = arrays["output_weights"].astype(np.float32)
            ranges = arrays["unit_states"].tolist()
            if not all(0 <= first < first + size <= weights.shape[1] for first, size in ranges):
                raise ValueError
            if not all(0 <= layer.shape.ahead <= layer.shape.span < 1000 for layer in layers):
                raise ValueError
            has_onsets = bool(arrays["has_onsets"]) if version == _WITH_ENCODER else version == _ONSET_STATES
            if has_onsets and any(size > 2 for _, size in ranges):
                raise ValueError
            units = zip(arrays["units"].tolist(), ranges, strict=True)
            states = {name: tuple(range(first, first + size)) for name, (first, size) in units}
            encoder = _read_encoder(arrays) if version == _WITH_ENCODER else None
            network = cls(layers, weights, arrays["output_bias"], states, has_onsets, encoder)
            # Arrays that do not fit each other fail here, and not on a user's recording.
            outputs = network.outputs(np.zeros((STACK, network.frame_values), np.float32))
            if outputs.shape[1] < state_count(states):
                raise ValueError
        except (KeyError, IndexError, TypeError, ValueError):
            raise bad_file(path, "is not a network of syllakit's; copy the whole model again") from None
        return network


def _read_encoder(arrays: Mapping[str, np.ndarray]) -> EncoderInputs:
    name, fingerprint, step, lag, mean, projection = (arrays[f"encoder_{name}"] for name in EncoderInputs._fields)
    if step < 1 or not 0 <= lag <= MAX_LAG_FRAMES or not fingerprint.shape[1:] == mean.shape == projection.shape[:1]:
        raise ValueError
    return EncoderInputs(str(name), fingerprint, int(step), int(lag), mean, projection)


def split_inputs(inputs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Steps by channels by STACK of the spectrum; and each step's others, of the pitch and of any encoder.

    Spare frames are left out.
    """
    steps = inputs[: len(inputs) // STACK * STACK].reshape(-1, STACK, inputs.shape[1])
    pitch = steps[:, :, CHANNELS:_OWN_VALUES].reshape(-1, STACK * PITCH_VALUES)
    return steps[:, :, :CHANNELS].transpose(0, 2, 1), np.hstack([pitch, steps[:, STACK // 2, _OWN_VALUES:]])


class NetworkStream:
    """Each layer keeps the inputs that it still needs. Before and after the recording they are zeros."""

    def __init__(self, network: NeuralNetwork) -> None:
        self._network = network
        self._frames = np.empty((0, network.frame_values), np.float32)
        self._others = split_inputs(self._frames)[1]
        self._kept: dict[int, np.ndarray] = {}

    def feed(self, inputs: np.ndarray, *, last: bool = False) -> np.ndarray:
        """The outputs that these further inputs complete."""
        frames = np.concatenate([self._frames, inputs])
        values, others = split_inputs(frames)
        self._frames = frames[STACK * len(values) :]
        self._others = np.concatenate([self._others, others])  # They wait for the convolutions over frequency.
        is_flat = False
        for number, layer in enumerate(self._network.layers):
            adds_input = is_flat
            if not layer.shape.stride and not is_flat:
                flat = values.reshape(len(values), values.shape[1] * values.shape[2])
                others, self._others = np.split(self._others, [len(values)])
                values = np.hstack([flat, others])[:, None]
                is_flat = True
            values = self._apply(number, layer, values, adds_input, last)
        return values[:, 0] @ self._network.output_weights + self._network.output_bias

    def _apply(self, number: int, layer: Layer, values: np.ndarray, adds_input: bool, last: bool) -> np.ndarray:
        """From and to steps by frequencies by channels. The taps are laid side by side for one matrix product."""
        dilation, ahead, stride = layer.shape
        behind = layer.shape.span - ahead
        if number not in self._kept:
            self._kept[number] = np.zeros((behind, *values.shape[1:]), np.float32)
        padding = np.zeros((ahead if last else 0, *values.shape[1:]), np.float32)
        values = np.concatenate([self._kept[number], values, padding])
        count = max(len(values) - layer.shape.span, 0)
        self._kept[number] = values[count:]
        views = [values]
        if stride:
            padded = np.zeros((len(values), values.shape[1] + TAPS - 1, values.shape[2]), np.float32)
            padded[:, 1:-1] = values
            views = [padded[:, tap : tap + values.shape[1] : stride] for tap in range(TAPS)]
        patches = np.concatenate([view[tap * dilation :][:count] for tap in range(TAPS) for view in views], axis=2)
        size = patches.shape[2]
        width = layer.weights.shape[-1]
        sums = patches.reshape(-1, size) @ layer.weights.reshape(size, width) + layer.bias
        outputs = (np.maximum(sums, 0) * layer.gain + layer.offset).reshape(*patches.shape[:2], width)
        return outputs + values[behind:][:count] if adds_input else outputs
