"""From analysed frames to the rows of a neural scorer: by one network, or as a blend of two."""

from typing import NamedTuple

import numpy as np

from syllakit.acoustics.neural import inputs
from syllakit.acoustics.neural.network import NetworkStream, NeuralNetwork
from syllakit.acoustics.neural.topology import state_count

_WARPS = (-0.06, 0.0, 0.06)


class _Tract(NamedTuple):
    """The network on the speech of one length of vocal tract."""

    warp: float
    normaliser: inputs.Normaliser
    stream: NetworkStream


class RowStream:
    """A row has the states' scores, then the tones' as log probabilities less the greatest.

    With `whole`, it previews the first frames that it is fed, and gives the mean over a few vocal tracts.
    """

    def __init__(self, network: NeuralNetwork, whole: bool) -> None:
        self._state_count = state_count(network.states)
        self._wants_preview = whole
        warps = _WARPS if whole else [0.0]
        self._tracts = [_Tract(warp, inputs.Normaliser(), NetworkStream(network)) for warp in warps]

    def feed(self, frames: np.ndarray, *, last: bool) -> np.ndarray:
        """The rows that these further frames complete. An encoder's values stand beside the analysed ones."""
        analysed, encoded = np.split(frames, [inputs.ANALYSED_VALUES], axis=1)
        outputs = []
        for warp, normaliser, stream in self._tracts:
            warped = inputs.warp_spectrum(analysed, warp) if warp else analysed
            if self._wants_preview:
                normaliser.preview(warped)
            outputs.append(stream.feed(np.hstack([normaliser.feed(warped), encoded]), last=last))
        self._wants_preview = False
        return _with_tones_below_zero(np.mean(outputs, axis=0), self._state_count)


class Blend:
    """The weighted mean of two networks' rows: a `second` that hears an encoder, and a `first` that does not.

    Where the encoder learnt another language, the two are about as good, and make different mistakes.
    """

    def __init__(self, network: NeuralNetwork, first_share: float) -> None:
        self._state_count = state_count(network.states)
        self._first_share = np.float32(first_share)
        # They look ahead by different amounts, so one's rows wait for the other's.
        self._first = np.empty((0, len(network.output_bias)), np.float32)
        self._second = self._first

    def feed(self, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        """From further rows of each, the blend of those that both have now given."""
        first = np.concatenate([self._first, first])
        second = np.concatenate([self._second, second])
        count = min(len(first), len(second))
        self._first = first[count:]
        self._second = second[count:]
        rows = self._first_share * first[:count] + (1 - self._first_share) * second[:count]
        return _with_tones_below_zero(rows, self._state_count)


def _with_tones_below_zero(rows: np.ndarray, states: int) -> np.ndarray:
    rows[:, states:] -= rows[:, states:].max(axis=1, keepdims=True, initial=-np.inf)
    return rows
