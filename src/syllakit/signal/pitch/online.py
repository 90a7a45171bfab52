"""A pitch for every frame, voiced or not, from that frame and the earlier ones alone.

RAPT decides over the whole recording, which a stream cannot wait for.
"""

from functools import cache

import numpy as np

from syllakit.base.jit import lean_kernel
from syllakit.signal.features.spectrum import fft_size, powers

_LOWEST = 55.0  # In Hz.
_LOWEST_OCTAVES = float(np.log2(_LOWEST))
_STEPS_PER_OCTAVE = 32
_STEPS = 104  # Up to 520 Hz.
_BAND = (50.0, 1300.0)  # The harmonics that are counted.
_OCTAVE_BIAS = 0.1  # The window weakens long periods.
_JUMP_COST = 0.7  # For an octave between two frames.


class OnlinePitch:
    def __init__(self, rate: int) -> None:
        self._rate = rate
        self._scores = np.zeros(_STEPS)

    def track(self, frames: np.ndarray) -> np.ndarray:
        """For the next frames of samples: log2 of F0, and how periodic the frame is, from 0 to about 1."""
        window, bins, cosines = _tables(frames.shape[1], self._rate)
        centred = frames - frames.mean(axis=1, keepdims=True)
        spectrum = np.sqrt(powers(centred * window)[:, bins])
        correlation = spectrum @ cosines / (spectrum.sum(axis=1, keepdims=True) + 1)
        track = np.empty((len(frames), 2), np.float32)
        _follow(correlation, self._scores, track)
        return track


@cache
def _tables(size: int, rate: int) -> tuple[np.ndarray, slice, np.ndarray]:
    window = np.hanning(size)
    width = rate / fft_size(size)
    bins = slice(round(_BAND[0] / width), round(_BAND[1] / width))
    periods = 1 / (_LOWEST * 2 ** (np.arange(_STEPS) / _STEPS_PER_OCTAVE))
    cosines = np.cos(2 * np.pi * np.outer(np.arange(bins.start, bins.stop) * width, periods))
    return window.astype(np.float32), bins, cosines.astype(np.float32)


@lean_kernel
def _follow(correlation: np.ndarray, scores: np.ndarray, track: np.ndarray) -> None:
    """Viterbi's forward pass over frames by pitch steps, whose best hypothesis is taken at once.

    scores[step] becomes the max of (scores[other] - the cost of the jump), plus the step's correlation. A frame's row
    of `track` gets the log2 F0 of the best step, refined by a parabola, and its correlation.
    """
    step_cost = _JUMP_COST / _STEPS_PER_OCTAVE
    for frame in range(len(correlation)):
        heights = correlation[frame]
        for step in range(1, _STEPS):
            scores[step] = max(scores[step], scores[step - 1] - step_cost)
        for step in range(_STEPS - 2, -1, -1):
            scores[step] = max(scores[step], scores[step + 1] - step_cost)
        best = 0
        for step in range(_STEPS):
            scores[step] += heights[step] * (1 - _OCTAVE_BIAS * step / _STEPS_PER_OCTAVE)
            if scores[step] > scores[best]:
                best = step
        top = scores[best]
        for step in range(_STEPS):
            scores[step] -= top

        best += (best == 0) - (best == _STEPS - 1)  # A parabola needs both neighbours.
        left, peak, right = heights[best - 1], heights[best], heights[best + 1]
        shift = min(max((right - left) / max(4 * peak - 2 * left - 2 * right, 1e-6), -1.0), 1.0)
        track[frame, 0] = _LOWEST_OCTAVES + (best + shift) / _STEPS_PER_OCTAVE
        track[frame, 1] = peak if peak > 0 else 0.0
