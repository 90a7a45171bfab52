"""Misses against false alarms: how well confidences tell the clips with a keyword from those without."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from syllakit.tasks.spotting.calibration import threshold_at
from syllakit.tasks.spotting.results import MAX_OVERLAP

Found = Mapping[str, Any]  # A `Spotting`, as plain data.
_ALARM_SHARES = (0, 0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.5)


def detection_figures(
    answers: Mapping[str, str],
    found: Mapping[str, Found],
    empty_seconds: float,
    alarm_shares: Sequence[float] = _ALARM_SHARES,
) -> dict[str, Any]:
    """The keywords found and the false alarms, at the model's threshold and at each of the `alarm_shares`.

    `answers` has each clip's keyword, or "". Those without one last `empty_seconds` together.
    A clip that failed has a duration of 0, and counts as wrong: a miss, or a false alarm at any threshold.
    """
    wanted = {key: name for key, name in answers.items() if name}
    empty = [key for key in answers if key not in wanted]
    hours = max(empty_seconds, 1.0) / 3600
    if not wanted or not empty:
        return {"keyword_found_at_5pct": None}
    failed = np.array([found[key].get("duration") == 0 for key in empty])

    def figures(raised: Mapping[str, Sequence[Found]]) -> dict[str, float]:
        right = [any(each["id"] == name for each in raised[key]) for key, name in wanted.items()]
        counts = np.array([len({(each["start"], each["end"]) for each in raised[key]}) for key in empty]) + failed
        return {
            "found": round(100 * float(np.mean(right)), 2),
            "clips_with_alarm": round(100 * float(np.mean(counts > 0)), 2),
            "false_alarms_per_hour": round(float(counts.sum() / hours), 1),
        }

    # The threshold below which each clip without a keyword raises an alarm.
    highest = np.array([max((each["confidence"] for each in found[key]["candidates"]), default=0.0) for key in empty])
    highest[failed] = 1.0

    def figures_at(share: float) -> dict[str, float]:
        threshold = threshold_at(highest, share)
        raised = {
            key: _unbeaten([each for each in found[key]["candidates"] if each["confidence"] >= threshold])
            for key in answers
        }
        return {"threshold": round(threshold, 4)} | figures(raised)

    return {
        "keyword_found_at_5pct": figures_at(0.05)["found"],
        "failed_clips_without_keyword": int(failed.sum()),
        "at_default_threshold": figures({key: found[key]["hits"] for key in answers}),
        "detection_curve": list(map(figures_at, alarm_shares)),
    }


def _unbeaten(candidates: Sequence[Found]) -> list[Found]:
    """Those that no better one overlaps."""
    kept: list[Found] = []
    for each in candidates:
        overlapping = [
            other for other in kept if min(each["end"], other["end"]) - max(each["start"], other["start"]) > MAX_OVERLAP
        ]
        if all(other["score"] <= each["score"] for other in overlapping):
            kept.append(each)
    return kept
