"""A threshold for each keyword, from its false alarms in the user's recordings and its examples."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

from syllakit.base.odds import log_odds, probability

LEAST_THRESHOLD = 0.1  # No examples take one lower.
_MARGIN = 0.5  # In log odds, above an alarm and below an example: the next ones will differ.


@dataclass
class Record:
    """The confidences with which one keyword was heard."""

    alarms: list[float] = field(default_factory=list)
    examples: list[float] = field(default_factory=list)  # 0 for one that was not found at all.

    def found(self, threshold: float) -> int:
        return sum(confidence >= threshold for confidence in self.examples)

    def raised(self, threshold: float) -> int:
        return sum(confidence >= threshold for confidence in self.alarms)


def choose_thresholds(records: Sequence[Record], usual: float, allowed: int) -> list[float]:
    """Thresholds under which the list raises at most `allowed` of its alarms.

    Each starts above all its keyword's alarms. The allowance then goes, an alarm at a time, where it finds most
    examples, or else where it lowers a threshold most. Only examples take one below the `usual`, which also guards
    against near misses that the recordings may lack.
    """
    ladders = [_ladder(record, usual) for record in records]
    while True:
        steps = []
        for record, ladder in zip(records, ladders, strict=True):
            if len(ladder) < 2:
                continue
            current, lower = ladder[:2]
            cost = record.raised(lower) - record.raised(current)
            if cost <= allowed:
                gain = record.found(lower) - record.found(current)
                worth = (gain / max(cost, 1), _odds(current) - _odds(lower))
                steps.append((worth, cost, ladder))
        if not steps:
            return [ladder[0] for ladder in ladders]
        _, cost, ladder = max(steps, key=lambda step: step[0])
        allowed -= cost
        del ladder[0]


def _ladder(record: Record, usual: float) -> list[float]:
    """A keyword's possible thresholds, from the one that lets no alarm through down to the lowest of any use."""
    within_reach = [confidence for confidence in record.examples if confidence >= LEAST_THRESHOLD]
    lowest = min([usual, *(max(_shifted(confidence, -_MARGIN), LEAST_THRESHOLD) for confidence in within_reach)])
    rungs = {_rounded_up(max(_shifted(alarm, _MARGIN), lowest)) for alarm in record.alarms}
    return sorted(rungs | {_rounded_up(lowest)}, reverse=True)


def _odds(confidence: float) -> float:
    return log_odds(min(max(confidence, 1e-9), 1 - 1e-9))


def _shifted(confidence: float, odds: float) -> float:
    return float(probability(_odds(confidence) + odds))


def _rounded_up(threshold: float) -> float:
    return math.ceil(round(threshold * 1e4, 6)) / 1e4
