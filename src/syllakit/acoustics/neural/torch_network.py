"""The network of `network.py` in PyTorch, for training."""

from collections.abc import Iterable

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from syllakit.acoustics.neural.encoded import EncoderInputs
from syllakit.acoustics.neural.inputs import CHANNELS, PITCH_VALUES, STACK
from syllakit.acoustics.neural.network import BACKWARDS, TAPS, Layer, NeuralNetwork, Shape, split_inputs
from syllakit.acoustics.neural.options import TrainingOptions
from syllakit.acoustics.neural.topology import States, state_count

_SPECTRAL = [(Shape(1, 1, 2), 1), (Shape(1, 0, 2), 2)]  # Each with its multiple of the filters.
# With the spectral layers' one, these look 11 steps ahead: 0.33 s. Any further layers look only back.
_TIME_DELAY = [Shape(1, 1), Shape(1, 1), Shape(1, 1), Shape(2, 2), Shape(1, 1), Shape(2, 2), Shape(3, 0), Shape(2, 2)]
_AHEAD_WITH_ENCODER = 5  # Of those layers. The encoder looks ahead too, and a stream must not wait for both.
_FIRST_GAIN = 0.5  # Of a layer that adds to its input.


class _Layer(nn.Module):
    def __init__(self, shape: Shape, inputs: int, outputs: int, gain: float) -> None:
        super().__init__()
        self.shape = shape
        self.weights = nn.Parameter(torch.empty(outputs, TAPS * (TAPS if shape.stride else 1) * inputs))
        nn.init.normal_(self.weights, std=self.weights.shape[1] ** -0.5)
        self.bias = nn.Parameter(torch.zeros(outputs))
        self.norm = nn.BatchNorm1d(outputs, momentum=0.05)
        nn.init.constant_(self.norm.weight, gain)
        self.inherited: Layer | None = None  # Until the first batch has set the normalisation.

    def inherit(self, layer: Layer) -> None:
        with torch.no_grad():
            self.weights.copy_(torch.tensor(layer.weights.reshape(-1, len(layer.bias)).T))
            self.bias.copy_(torch.tensor(layer.bias))
        self.inherited = layer

    def _take_statistics(self, values: Tensor) -> None:
        """A stored layer has its normalisation folded into a gain and an offset. Unfold them for these values."""
        norm = self.norm
        layer = self.inherited
        assert layer and norm.running_var is not None and norm.running_mean is not None
        gain, offset = (torch.tensor(each, device=values.device) for each in (layer.gain, layer.offset))
        with torch.no_grad():
            norm.running_mean.copy_(values.mean(0))
            norm.running_var.copy_(values.var(0, correction=0))
            norm.weight.copy_(gain * (norm.running_var + norm.eps).sqrt())
            norm.bias.copy_(offset + gain * norm.running_mean)
        self.inherited = None

    def forward(self, values: Tensor, keeps_statistics: bool) -> Tensor:
        """From and to steps by frequencies by channels."""
        dilation, ahead, stride = self.shape
        count = len(values)
        norm = self.norm
        padded = functional.pad(values, (0, 0, 0, 0, self.shape.span - ahead, ahead))
        kernel = self.weights.view(len(self.weights), TAPS, -1, values.shape[2]).permute(0, 3, 1, 2)
        if stride:
            sums = functional.conv2d(padded[None].permute(0, 3, 1, 2), kernel, self.bias, (1, stride), (0, 1), dilation)
            sums = sums.permute(0, 2, 3, 1).reshape(-1, len(kernel))
        else:
            taps = [padded[tap * dilation : tap * dilation + count, 0] for tap in range(TAPS)]
            sums = functional.linear(torch.cat(taps, 1), self.weights, self.bias)
        if self.inherited:
            self._take_statistics(sums.relu().detach().float())
        means, variances = (norm.running_mean, norm.running_var) if keeps_statistics else (None, None)
        outputs = functional.batch_norm(sums.relu(), means, variances, norm.weight, norm.bias, self.training, 0.05)
        return outputs.view(count, -1, len(kernel))

    def export(self) -> Layer:
        norm = self.norm
        frequency_taps = TAPS if self.shape.stride else 1
        assert norm.running_var is not None and norm.running_mean is not None
        gain = norm.weight / (norm.running_var + norm.eps).sqrt()
        weights = self.weights.T.reshape(TAPS, frequency_taps, -1, len(gain))
        offset = norm.bias - gain * norm.running_mean
        return Layer(self.shape, _array(weights), _array(self.bias), _array(gain), _array(offset))


class TorchNetwork(nn.Module):
    """It scores each state twice, for the sequence objective and for the frames', and then the tones."""

    def __init__(
        self,
        states: States,
        tones: int,
        options: TrainingOptions,
        has_onsets: bool = False,
        encoder: EncoderInputs | None = None,
    ) -> None:
        super().__init__()
        self.has_onsets = has_onsets
        self.encoder = encoder
        self.states = states
        self.state_count = state_count(states)
        self.tones = tones
        spectral = []
        channels = STACK
        frequencies = CHANNELS
        if options.filters:
            for shape, multiple in _SPECTRAL:
                spectral.append(_Layer(shape, channels, multiple * options.filters, 1.0))
                channels = multiple * options.filters
                frequencies //= shape.stride
        ahead = _TIME_DELAY[:_AHEAD_WITH_ENCODER] if encoder else _TIME_DELAY
        encoded = encoder.projection.shape[1] if encoder else 0
        first, *others = [*ahead, *[BACKWARDS] * options.layers][: options.layers]
        self.spectral = nn.ModuleList(spectral)
        self.first = _Layer(first, channels * frequencies + STACK * PITCH_VALUES + encoded, options.width, 1.0)
        self.others = nn.ModuleList(_Layer(shape, options.width, options.width, _FIRST_GAIN) for shape in others)
        self.output = nn.Linear(options.width, 2 * self.state_count + tones)
        nn.init.zeros_(self.output.weight)

    @property
    def layers(self) -> list[_Layer]:
        return [module for module in self.modules() if isinstance(module, _Layer)]

    def inherit(self, network: NeuralNetwork, units: Iterable[str]) -> None:
        """Start from a network of the same shape: its hidden layers, and its outputs for `units` and the tones.

        The next call sets the normalisation, so it must have a whole batch and no dropout.
        """
        for own, layer in zip(self.layers, network.layers, strict=True):
            own.inherit(layer)
        sources = {}  # For each of our outputs, the one that it starts from.
        for unit in units:
            for state, source in zip(self.states[unit], network.states[unit], strict=True):
                sources[state] = source
                sources[self.state_count + state] = source
        first_tone = state_count(network.states)
        if len(network.output_bias) - first_tone == self.tones:
            for tone in range(self.tones):
                sources[2 * self.state_count + tone] = first_tone + tone
        rows, columns = list(sources), list(sources.values())
        with torch.no_grad():
            self.output.weight[rows] = torch.tensor(network.output_weights.T[columns], device=self.output.weight.device)
            self.output.bias[rows] = torch.tensor(network.output_bias[columns], device=self.output.bias.device)

    def forward(self, inputs: np.ndarray, masks: list[Tensor], keeps_statistics: bool) -> tuple[Tensor, ...]:
        """The first mask blanks the gaps between recordings. There is one more, with dropout, for each of `others`."""
        values, others = (torch.from_numpy(part.copy()).to(masks[0].device) for part in split_inputs(inputs))
        for layer in self.spectral:
            values = layer(values, keeps_statistics) * masks[0]
        values = self.first(torch.cat([values.flatten(1), others], 1)[:, None], keeps_statistics) * masks[0]
        for layer, mask in zip(self.others, masks[1:], strict=True):
            values = torch.addcmul(values, layer(values, keeps_statistics), mask)
        return self.output(values[:, 0]).split([self.state_count, self.state_count, self.tones], dim=1)

    def export(self, frame_priors: np.ndarray | None) -> NeuralNetwork:
        """With the states' priors, the frames' posteriors serve as the scores."""
        size = self.state_count
        sequence_rows, frame_rows, tone_rows = np.split(np.arange(2 * size + self.tones), [size, 2 * size])
        rows = np.concatenate([sequence_rows if frame_priors is None else frame_rows, tone_rows])
        weights = _array(self.output.weight)[rows]
        bias = _array(self.output.bias)[rows]
        if frame_priors is not None:
            bias[:size] -= np.log(frame_priors)
        layers = [layer.export() for layer in self.layers]
        return NeuralNetwork(layers, weights.T.copy(), bias, self.states, self.has_onsets, self.encoder)


def sized_like(network: NeuralNetwork, options: TrainingOptions) -> TrainingOptions:
    """The options with that network's width, layers and filters."""
    spectral = [layer for layer in network.layers if layer.shape.stride]
    return options._replace(
        width=len(network.layers[-1].bias),
        layers=len(network.layers) - len(spectral),
        filters=len(spectral[0].bias) if spectral else 0,
    )


def _array(tensor: Tensor) -> np.ndarray:
    return tensor.detach().cpu().numpy().copy()
