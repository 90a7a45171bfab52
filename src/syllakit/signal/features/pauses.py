"""Telling the pauses of an utterance by the energy in its features, before there is a model of silence."""

import numpy as np

from syllakit.base.htk.kinds import Kind
from syllakit.errors import SyllakitError

_QUIET_PERCENTILE = 15
_LOUD_PERCENTILE = 97
_SPEECH_SHARE = 0.3  # Of the way from quiet to loud.
_SMOOTHING_FRAMES = 5
_MIN_PAUSE_FRAMES = 20  # The closure of a doubled stop is shorter.
_MARGIN_FRAMES = 3  # Of a pause, which are left to the weak sounds beside it.


def energies(frames: np.ndarray, kind: Kind) -> np.ndarray:
    """The log energy or c0 of each frame, which HTK puts last among the static values."""
    if ("E" not in kind and "0" not in kind) or "N" in kind:
        raise SyllakitError("train.find_pauses needs features with _E or _0, and without _N; turn it off")
    return frames[:, frames.shape[1] // (1 + kind.delta_orders) - 1]


def find_pauses(energy: np.ndarray) -> list[slice]:
    """The long runs of quiet frames."""
    if len(energy) < _MIN_PAUSE_FRAMES:
        return []
    smooth = np.convolve(np.pad(energy, _SMOOTHING_FRAMES // 2, "edge"), np.ones(_SMOOTHING_FRAMES), "valid")
    quiet, loud = np.percentile(smooth, [_QUIET_PERCENTILE, _LOUD_PERCENTILE])
    is_quiet = np.r_[False, smooth < quiet + _SPEECH_SHARE * (loud - quiet), False]
    runs = np.flatnonzero(np.diff(is_quiet)).reshape(-1, 2).tolist()
    return [
        slice(start + _MARGIN_FRAMES if start else 0, end - _MARGIN_FRAMES if end < len(energy) else end)
        for start, end in runs
        if end - start >= _MIN_PAUSE_FRAMES
    ]
