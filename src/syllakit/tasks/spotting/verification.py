"""The probability that a keyword was said, from its evidence; and how the weights of that are fitted.

A match may be wrong in two ways: one syllable was another, or the whole is other speech that fits by chance. Each
way has log odds that are linear in the evidence, and the odds against the keyword are the sum of the ways':

    1 / odds = near_miss_rate(list's size) * sum over syllables of exp(-syllable's log odds)  +  exp(-whole's log odds)

The second way grows with the list. Evidence is dear to gather, so the log odds are also held under a ceiling
that is linear in the search's score. It touches few matches that matter, and lets the search pass over all the rest.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress
from typing import Any

import numpy as np

from syllakit.base.odds import log_odds, probability
from syllakit.tasks.spotting.evidence import SYLLABLE_EVIDENCE, Evidence

SECTION = "verification"
_SYLLABLE_WEIGHTS = tuple(f"syllable_{name}" for name in (*SYLLABLE_EVIDENCE, "offset"))
_WHOLE_WEIGHTS = tuple(f"whole_{name}" for name in ("score", "tokens", "entropy", "list_size", "offset", "syllables"))
SHORT_LIST = 30  # Keywords, at most.
_NEAR_MISS_POWER = -0.6
_SURE = 4.0  # A syllable's log odds tell the whole's no more above this.
_CEILING_RISE = 20.0  # In log odds, from a score of 0 to that of a usual right match.
_CEILING_SHARE = 0.995  # The ceiling is above this share of the right matches that matter,
_LEAST_ODDS = -1.5  # which are those whose log odds reach this.
_RIDGE = 0.02  # It keeps the weights finite when dev has no errors.
# More of these must never speak against a keyword, however little dev has.
_IN_FAVOUR = {*_SYLLABLE_WEIGHTS[:3], "syllable_tone", "whole_score", "whole_syllables"}


@dataclass(frozen=True)
class Verification:
    """A section of model.yaml."""

    syllable_weakest_unit: float = 0.0
    syllable_mean_unit: float = 0.0
    syllable_mean_frame: float = 0.0
    syllable_entropy: float = 0.0
    syllable_keyword_entropy: float = 0.0
    syllable_tone: float = 0.0
    syllable_seconds: float = 0.0
    syllable_units: float = 0.0
    syllable_share: float = 0.0
    syllable_offset: float = 0.0
    whole_score: float = 0.0
    whole_tokens: float = 0.0
    whole_entropy: float = 0.0
    whole_list_size: float = 0.0  # Of its logarithm.
    whole_offset: float = 0.0
    whole_syllables: float = 0.0  # Of the sum of the syllables' log odds.
    ceiling_score: float = 0.0
    ceiling_list_size: float = 0.0
    ceiling_offset: float = 50.0
    threshold_alone: float = 0.5  # For one keyword, and for a short list.
    threshold: float = 0.5  # For a list of `list_size` or more.
    list_size: int = 1000

    @cached_property
    def _weights(self) -> tuple[np.ndarray, np.ndarray]:
        return _values(self, _SYLLABLE_WEIGHTS), _values(self, _WHOLE_WEIGHTS)

    def confidence(self, evidence: Evidence, list_size: int) -> float:
        return float(probability(min(self.odds(evidence, list_size), self._ceiling(evidence.score, list_size))))

    def odds(self, evidence: Evidence, list_size: int) -> float:
        """As a logarithm, and without the ceiling."""
        per_syllable, per_whole = self._weights
        syllables = evidence.syllables @ per_syllable[:-1] + per_syllable[-1]
        whole = per_whole @ [*_whole_row(evidence, list_size), np.minimum(syllables, _SURE).sum()]
        return float(-np.logaddexp.reduce(math.log(near_miss_rate(list_size)) - syllables, initial=-whole))

    def least_score(self, threshold: float, list_size: int) -> float:
        """Below this, no evidence can bring the confidence to the threshold."""
        return (log_odds(threshold) - self._ceiling(0.0, list_size)) / max(self.ceiling_score, 1e-6)

    def threshold_for(self, list_size: int) -> float:
        if self.list_size <= SHORT_LIST:
            return max(self.threshold_alone, self.threshold)
        sizes = np.log([SHORT_LIST, self.list_size])
        return float(np.interp(math.log(list_size), sizes, [self.threshold_alone, self.threshold]))

    def _ceiling(self, score: float, list_size: int) -> float:
        return self.ceiling_score * score + self.ceiling_list_size * math.log(list_size) + self.ceiling_offset


def near_miss_rate(list_size: int) -> float:
    """How often a near miss is taken to be said, against a keyword.

    A short list is of commands, which people do say wrong. A long one is of names, sought in speech that heeds no list.
    """
    return max(list_size / SHORT_LIST, 1) ** _NEAR_MISS_POWER


def _values(verification: Verification, names: Sequence[str]) -> np.ndarray:
    return np.array([getattr(verification, name) for name in names])


def _whole_row(evidence: Evidence, list_size: int) -> list[float]:
    return [evidence.score, evidence.tokens, evidence.entropy, math.log(list_size), 1.0]


def fit_verification(
    evidence: Sequence[Evidence], is_right: np.ndarray, weights: dict[int, np.ndarray]
) -> Verification:
    """All but the thresholds. `weights` has, for some list sizes, how much each match counts."""
    fitted: dict[str, Any] = _likeliest_weights(evidence, is_right, weights)
    verification = Verification(**fitted)
    right = list(compress(evidence, is_right))
    scores = np.array([each.score for each in right])
    slope = _CEILING_RISE / max(np.median(np.abs(scores)), 1e-3)
    offsets = []
    for size in weights:
        odds = np.array([verification.odds(each, size) for each in right])
        matters = odds >= min(_LEAST_ODDS, np.median(odds))
        offsets.append(np.quantile((odds - slope * scores)[matters], _CEILING_SHARE))
    per_size, offset = np.polyfit(np.log(list(weights)), offsets, 1)
    return replace(verification, ceiling_score=slope, ceiling_list_size=per_size, ceiling_offset=offset)


def _likeliest_weights(
    evidence: Sequence[Evidence], is_right: np.ndarray, weights: dict[int, np.ndarray]
) -> dict[str, float]:
    from scipy.optimize import minimize  # Spotting needs this module, but must start without SciPy.

    owners = np.repeat(np.arange(len(evidence)), [len(each.syllables) for each in evidence])
    syllable_rows = np.concatenate([each.syllables for each in evidence])
    syllable_rows, syllable_back = _standardise(np.column_stack([syllable_rows, np.ones(len(owners))]))
    whole_rows, whole_back = _standardise(np.array([_whole_row(each, size) for size in weights for each in evidence]))
    whole_rows = whole_rows.reshape(len(weights), len(evidence), -1)
    counts = np.array(list(weights.values()))
    split = len(_SYLLABLE_WEIGHTS)  # In `values`, the syllables' weights come before the whole's.
    log_rates = np.log([[near_miss_rate(size)] for size in weights])

    def loss(values: np.ndarray) -> tuple[float, np.ndarray]:
        syllables = np.clip(syllable_rows @ values[:split], -50, 50)
        against = np.bincount(owners, np.exp(-syllables), len(evidence)) + np.exp(-50)
        total = np.bincount(owners, np.minimum(syllables, _SURE), len(evidence))
        whole = whole_rows @ values[split:-1] + values[-1] * total
        odds = -np.logaddexp(log_rates + np.log(against), -whole)
        # The loss's derivatives, by the log odds of the keyword, of the whole, and of each syllable.
        by_odds = counts * (probability(odds) - is_right)
        by_whole = by_odds * np.exp(odds - whole)
        by_syllable = ((by_odds - by_whole).sum(axis=0) / against)[owners] * np.exp(-syllables)
        by_syllable += by_whole.sum(axis=0)[owners] * values[-1] * (syllables < _SURE)
        gradient = np.r_[
            by_syllable @ syllable_rows, np.tensordot(by_whole, whole_rows, 2), by_whole.sum(axis=0) @ total
        ]
        surprise = (counts * np.logaddexp(0, np.where(is_right, -odds, odds))).sum()
        return surprise + _RIDGE * values @ values / 2, gradient + _RIDGE * values

    names = [*_SYLLABLE_WEIGHTS, *_WHOLE_WEIGHTS]
    bounds = [(0.01 if name in _IN_FAVOUR else None, None) for name in names]
    start = np.array([0.5 if name in _IN_FAVOUR else 0.0 for name in names])
    best = minimize(loss, start, jac=True, method="L-BFGS-B", bounds=bounds).x
    values = np.r_[syllable_back @ best[:split], whole_back @ best[split:-1], best[-1]]
    return dict(zip(names, values.tolist(), strict=True))


def _standardise(rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Columns of mean 0 and deviation 1, bar the last, which is all ones; and the matrix that made them so."""
    deviations = rows.std(axis=0)
    scales = (deviations > 1e-6) / np.maximum(deviations, 0.01)  # What never varies says nothing.
    matrix = np.diag(scales)
    matrix[-1] = -rows.mean(axis=0) * scales
    matrix[-1, -1] = 1
    return rows @ matrix, matrix
