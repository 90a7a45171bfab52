"""The 20 tone features of a syllable (Chung, 4.2)."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from syllakit.base.jit import lean_kernel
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
    chosen = voiced & inside
    if not chosen.any():
        return Contour(voiced, np.zeros(len(voiced)), np.zeros(len(voiced)))
    log_f0 = np.log(np.maximum(track.f0, 1), dtype=float)
    log_energy = track.log_energy - track.log_energy[chosen].mean(dtype=float)
    return Contour(voiced, log_f0 - np.median(log_f0[chosen]), log_energy)


def tone_features(contour: Contour, spans: Sequence[tuple[int, int]] | np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The features of consecutive syllables, and whether each has any voiced frame.

    A row holds: first and last flags; mean F0, slope and energy for the last third of the syllable
    before, its own three thirds and the first third of the one after; two pauses; and its length.
    """
    bounds = np.array(spans, np.int64).reshape(-1, 2).clip(0, len(contour.voiced))
    runs = np.empty_like(bounds)
    thirds = np.zeros((len(bounds), _THIRDS, 3))
    _measure(*contour, bounds, np.empty(len(contour.voiced)), runs, thirds)
    features = np.zeros((len(bounds), FEATURE_COUNT), np.float32)
    features[:1, 0] = 1
    features[-1:, 1] = 1
    features[1:, 2:5] = thirds[:-1, -1]
    features[:, 5:14] = thirds.reshape(-1, 9)
    features[:-1, 14:17] = thirds[1:, 0]
    # The thesis measures a pause as the break in the pitch, and a syllable as its voiced run.
    pauses = np.log1p((runs[1:, 0] - runs[:-1, 1]).clip(0, _MAX_PAUSE_FRAMES))
    features[:, 17:19] = np.log1p(_MAX_PAUSE_FRAMES)
    features[1:, 17] = pauses
    features[:-1, 18] = pauses
    features[:, 19] = np.log1p(runs[:, 1] - runs[:, 0])
    return features, runs[:, 1] > runs[:, 0]


@lean_kernel
def _measure(
    voiced: np.ndarray,
    log_f0: np.ndarray,
    log_energy: np.ndarray,
    bounds: np.ndarray,
    repaired: np.ndarray,
    runs: np.ndarray,
    thirds: np.ndarray,
) -> None:
    """For each row of `bounds`, its longest voiced run, into `runs`; and three values for each third of that.

    Those are the mean log F0, its slope by least squares, and the mean log energy. They are added to `thirds`, which
    is syllables by 3 by 3. `repaired` is room for a run's log F0.
    """
    for syllable in range(len(bounds)):
        start, end = _longest_run(voiced, bounds[syllable, 0], bounds[syllable, 1])
        runs[syllable, 0] = start
        runs[syllable, 1] = end
        size = end - start
        if size == 0:
            continue
        repair_octaves(log_f0[start:end], repaired)
        for third in range(_THIRDS):
            first = third * size // _THIRDS
            last = ((third + 1) * size + _THIRDS - 1) // _THIRDS
            count = last - first
            spread = max(count * (count * count - 1) / 12, 0.5)  # The sum of the squared distances from the middle.
            for frame in range(first, last):
                thirds[syllable, third, 0] += repaired[frame] / count
                thirds[syllable, third, 1] += repaired[frame] * (frame - (first + last - 1) / 2) / spread
                thirds[syllable, third, 2] += log_energy[start + frame] / count


@lean_kernel
def _longest_run(voiced: np.ndarray, start: int, end: int) -> tuple[int, int]:
    """The start and end of a syllable's own pitch: a shorter run is the tail of its neighbour."""
    best_start = best_end = (start + end) // 2
    run_start = start
    for frame in range(start, end):
        if not voiced[frame]:
            run_start = frame + 1
        elif frame + 1 - run_start > best_end - best_start:
            best_start = run_start
            best_end = frame + 1
    return best_start, best_end


@lean_kernel
def repair_octaves(log_f0: np.ndarray, repaired: np.ndarray) -> None:
    """Copy a run into `repaired`, with doubled and halved frames moved by octaves towards its median.

    The thesis puts the mean there, which bends the slope.
    """
    middle = _middle(log_f0)
    for frame in range(len(log_f0)):
        gap = log_f0[frame] - middle
        repaired[frame] = log_f0[frame]
        if abs(gap) > _OUTLIER:
            repaired[frame] -= _OCTAVE * np.rint(gap / _OCTAVE)


@lean_kernel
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
