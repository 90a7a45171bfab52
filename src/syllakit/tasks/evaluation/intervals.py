"""How far the difference between two systems on the same utterances could be chance."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

MIN_SPEAKERS = 5  # Fewer say too little about how speakers differ.
_ROUNDING = 1e-9


class Difference(NamedTuple):
    points: float
    interval: tuple[float, float] | None  # 95%. There is none if every utterance changed alike.
    resampled: str  # "speakers" or "utterances".


def paired_difference(changes: np.ndarray, counts: np.ndarray, speakers: Sequence[str]) -> Difference:
    """100 * sum(changes) / sum(counts), from each utterance's change in errors, count of labels, and speaker.

    A speaker's utterances tend to gain or lose together, so whole speakers are resampled where there are enough.
    Speakers that happen to agree must not make the interval narrower than the utterances' own.
    """
    points = float(100 * changes.sum() / counts.sum())
    radius = _jackknife_radius(changes, counts) if np.count_nonzero(counts) > 1 else 0.0
    resampled = "utterances"
    _, numbers = np.unique(np.array(speakers, object), return_inverse=True)
    speaker_counts = np.bincount(numbers, counts)
    if np.count_nonzero(speaker_counts) >= MIN_SPEAKERS:
        radius = max(radius, _jackknife_radius(np.bincount(numbers, changes), speaker_counts))
        resampled = "speakers"
    interval = (points - radius, points + radius) if radius > _ROUNDING else None
    return Difference(points, interval, resampled)


def _jackknife_radius(changes: np.ndarray, counts: np.ndarray) -> float:
    """Half of Student's 95% interval, with the standard error that leaving out each group in turn gives."""
    groups = len(counts)
    without_each = 100 * (changes.sum() - changes) / (counts.sum() - counts)
    return float(stdtrit(groups - 1, 0.975) * np.sqrt((groups - 1) * without_each.var()))
