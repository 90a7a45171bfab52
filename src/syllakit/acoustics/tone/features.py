"""The 20 tone features of a syllable (Chung, 4.2)."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from syllakit.base.jit import kernel
from syllakit.signal.pitch.rapt import PitchTrack

FEATURE_COUNT = 20
_THIRDS = 3
_OCTAVE = np.log(2.0)
_OUTLIER = 0.75 * _OCTAVE
_MAX_PAUSE_FRAMES = 100


class Contour(NamedTuple):
    """A track normalised to its speaker, who is known from this recording alone."""

    voiced: np.ndarray
    log_f0: np.ndarray
    log_energy: np.ndarray


def normalise(track: PitchTrack, spans: Sequence[tuple[int, int]] | np.ndarray) -> Contour:
    """Centre log F0 and log energy on the voiced frames of the syllables at `spans`."""
    voiced = track.f0 > 0
    inside = np.zeros(len(voiced), bool)
    for start, end in spans:
        inside[start:end] = True
    log_f0, chosen = np.log(np.maximum(track.f0, 1), dtype=float), voiced & inside
    if not chosen.any():
        return Contour(voiced, np.zeros(len(voiced)), np.zeros(len(voiced)))
    return Contour(
        voiced, log_f0 - np.median(log_f0[chosen]), track.log_energy - track.log_energy[chosen].mean(dtype=float)
    )


def tone_features(contour: Contour, spans: Sequence[tuple[int, int]] | np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The features of consecutive syllables, and whether each has any voiced frame.

    A row holds: first and last flags; mean F0, slope and energy for the last third of the syllable
    before, its own three thirds and the first third of the one after; two pauses; and its length.
    """
    bounds = np.array(spans, np.int64).reshape(-1, 2).clip(0, len(contour.voiced))
    runs, thirds = _measure(contour, bounds)
    features = np.zeros((len(bounds), FEATURE_COUNT), np.float32)
    features[:1, 0] = features[-1:, 1] = 1
    features[1:, 2:5], features[:, 5:14], features[:-1, 14:17] = thirds[:-1, -1], thirds.reshape(-1, 9), thirds[1:, 0]
    # The thesis measures a pause as the break in the pitch, and a syllable as its voiced run.
    pauses = np.log1p((runs[1:, 0] - runs[:-1, 1]).clip(0, _MAX_PAUSE_FRAMES))
    features[:, 17:19] = np.log1p(_MAX_PAUSE_FRAMES)
    features[1:, 17] = features[:-1, 18] = pauses
    features[:, 19] = np.log1p(runs[:, 1] - runs[:, 0])
    return features, runs[:, 1] > runs[:, 0]


@kernel
def _measure(contour: Contour, bounds: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    runs, thirds = np.empty(bounds.shape, np.int64), np.zeros((len(bounds), _THIRDS, 3))
    for syllable in range(len(bounds)):
        start, end = longest_run(contour.voiced, bounds[syllable, 0], bounds[syllable, 1])
        runs[syllable, 0], runs[syllable, 1] = start, end
        if end == start:
            continue
        log_f0, size = repair_octaves(contour.log_f0[start:end]), end - start
        for third in range(_THIRDS):
            first, last = third * size // _THIRDS, -(-(third + 1) * size // _THIRDS)
            count = last - first
            spread = max(count * (count * count - 1) / 12, 0.5)  # The sum of the squared distances from the middle.
            for frame in range(first, last):
                thirds[syllable, third, 0] += log_f0[frame] / count
                thirds[syllable, third, 1] += log_f0[frame] * (frame - (first + last - 1) / 2) / spread
                thirds[syllable, third, 2] += contour.log_energy[start + frame] / count
    return runs, thirds


@kernel
def longest_run(voiced: np.ndarray, start: int, end: int) -> tuple[int, int]:
    """A syllable's own pitch: a shorter run is the tail of its neighbour."""
    best, run_start = ((start + end) // 2, (start + end) // 2), start
    for frame in range(start, end):
        if not voiced[frame]:
            run_start = frame + 1
        elif frame + 1 - run_start > best[1] - best[0]:
            best = (run_start, frame + 1)
    return best


@kernel
def repair_octaves(log_f0: np.ndarray) -> np.ndarray:
    """Move doubled and halved frames by an octave. The thesis puts the mean there, which bends the slope."""
    repaired, middle = np.empty(len(log_f0)), _middle(log_f0)
    for frame in range(len(repaired)):
        gap = log_f0[frame] - middle
        repaired[frame] = log_f0[frame] - _OCTAVE * np.rint(gap / _OCTAVE) * (abs(gap) > _OUTLIER)
    return repaired


@kernel
def _middle(values: np.ndarray) -> float:
    """The upper median of a few values. A sort would take seconds to compile."""
    middle = np.inf
    for value in values:
        reached = 0
        for other in values:
            reached += other <= value
        if reached > len(values) // 2:
            middle = min(middle, value)
    return middle
