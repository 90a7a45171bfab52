"""Figures for keyword spotting: Top-N, paired intervals, and the error analysis of Chung, 2.4."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from syllakit.base.odds import probability

ERROR_CLASSES = ("same_boundaries", "different_length", "different_boundaries")
_RESAMPLES = 2000
_SAME_BOUNDARY_GAP = 0.5  # Of a syllable, summed over its two ends and averaged over the keyword.


def rank_of(wanted: str, candidates: Sequence[dict[str, Any]]) -> float:
    """From 1 up; infinite for a keyword that is not among the candidates."""
    return next((rank for rank, candidate in enumerate(candidates, 1) if candidate["id"] == wanted), np.inf)


def top_n(ranks: Sequence[float], n: int) -> float | None:
    """The percentage of trials whose keyword is among the `n` best, or None without trials."""
    return round(100 * float(np.mean(np.array(ranks) <= n)), 2) if len(ranks) else None


def soft_top1(margins: Sequence[float] | np.ndarray, softness: float = 10.0) -> float:
    """Top-1 with its step smoothed, from the right keyword's lead over the best other.

    A few hundred trials give a count too rough to tune on.
    """
    return 100 * float(np.mean(probability(np.asarray(margins) / softness)))


def margin(wanted: str, ids: Sequence[str], scores: Sequence[float]) -> float:
    """By how much the wanted keyword's score leads the best other's. It is negative if it trails."""
    pairs = list(zip(ids, scores, strict=True))
    right = max((score for name, score in pairs if name == wanted), default=-np.inf)
    return right - max((score for name, score in pairs if name != wanted), default=-1e9)


def paired_gain(before: np.ndarray, after: np.ndarray) -> dict[str, Any]:
    """The gain in Top-1 between two systems on the same trials, with 95% bootstrap intervals.

    `before` and `after` say whether each trial was right.
    """
    draws = np.random.default_rng(0).integers(len(before), size=(_RESAMPLES, len(before)))
    errors_before = (~before)[draws].sum(axis=1)
    errors_after = (~after)[draws].sum(axis=1)
    saved = errors_before - errors_after
    gain = int(after.sum()) - int(before.sum())
    return {
        "points": round(100 * gain / len(before), 2),
        "points_95": _interval(100 * saved / len(before)),
        "error_reduction": round(100 * gain / max(int((~before).sum()), 1), 2),
        "error_reduction_95": _interval(100 * saved / np.maximum(errors_before, 1)),
    }


def _interval(values: np.ndarray) -> list[float]:
    return np.percentile(values, [2.5, 97.5]).round(2).tolist()


def boundary_gaps(found: np.ndarray, aligned: np.ndarray) -> np.ndarray:
    """For each syllable, how far its two ends are from the forced alignment's, as a share of its length.

    Both arrays have a row of start and end for each syllable.
    """
    return np.abs(found - aligned).sum(axis=1) / (aligned[:, 1] - aligned[:, 0])


def error_class(found: np.ndarray, aligned: np.ndarray) -> str:
    """How a wrong answer's syllable times relate to those of the keyword that was said."""
    if len(found) != len(aligned):
        overlaps = min(found[-1, 1], aligned[-1, 1]) > max(found[0, 0], aligned[0, 0])
        return "different_length" if overlaps else "different_boundaries"
    is_near = boundary_gaps(found, aligned).mean() <= _SAME_BOUNDARY_GAP
    return "same_boundaries" if is_near else "different_boundaries"
