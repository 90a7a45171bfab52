"""Choose the tone weight of eq. 5.2, then calibrate confidences and the threshold of a hit. Run it on dev.

These confidences go by the score alone. Where calibrate_spotting.py follows, give --no-fit-confidence.

Reads   TRIALS, KEYWORDS, FEATURES, PITCH and the layers of MODEL
Writes  the layer TUNED/model.yaml
"""

import logging
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from syllakit.acoustics.model.folder import write_settings
from syllakit.base.odds import probability
from syllakit.scripting.runtime.script import run_script
from syllakit.steps._grids import combinations, warn_of_edges
from syllakit.steps._spotting import read_trials, run_spotters
from syllakit.tasks.evaluation.keywords import margin, soft_top1
from syllakit.tasks.spotting.calibration import default_threshold, fit_log_odds

log = logging.getLogger("syllakit")


def tune_rescoring(
    trials: Path,
    keywords: Path,
    features: Path,
    pitch: Path,
    model: Sequence[Path],
    tuned: Path,
    *,
    tone_weights: Sequence[float] = (10, 5, 15, 20),
    tone_offsets: Sequence[float] = (10, 0, 5, 15, 20),
    false_alarm_share: float = 0.05,
    fit_confidence: bool = True,
    nj: int = 1,
) -> None:
    answers = {key: wanted for key, wanted in read_trials(trials).items() if wanted or fit_confidence}
    bare = {"tone_weight": 1.0, "tone_offset": 0.0}  # With these, the tone score is the sum of eq. 5.2.
    (found,) = run_spotters(list(answers), keywords, features, pitch, model, [bare], nj)
    lists = [(wanted, found[key]["candidates"]) for key, wanted in answers.items() if found[key]["candidates"]]

    def quality(variant: dict[str, float]) -> float:
        margins = [
            margin(wanted, [each["id"] for each in ranked], _scores(ranked, *variant.values()))
            for wanted, ranked in lists
            if wanted
        ]
        return round(soft_top1(margins or [0]), 2)

    variants = combinations({"tone_weight": tone_weights, "tone_offset": tone_offsets})
    qualities = list(map(quality, variants))
    warn_of_edges(variants, qualities)
    weight, offset = variants[qualities.index(max(qualities))].values()
    settings = {"tone_weight": float(weight), "tone_offset": float(offset)}
    if fit_confidence and any(wanted for wanted, _ in lists):
        settings |= _calibrate(lists, weight, offset, false_alarm_share)
    log.info(f"  tone weight {weight:g}, offset {offset:g}")
    write_settings(tuned, {"spotting": settings})


def _scores(candidates: list[dict[str, Any]], weight: float, offset: float) -> list[float]:
    return [
        each["acoustic_score"]
        + each["duration_score"]
        + weight * each["tone_score"]
        + offset * sum(syllable["heard_tone"] is not None for syllable in each["syllables"])
        for each in candidates
    ]


def _calibrate(
    lists: list[tuple[str, list[dict[str, Any]]]], weight: float, offset: float, share: float
) -> dict[str, float]:
    """Fit on the two best candidates of each trial, so that there are wrong ones to learn from."""
    rows = []
    is_right = []
    is_alarm = []  # The best candidate of a trial without a keyword.
    for wanted, ranked in lists:
        scored = sorted(zip(_scores(ranked, weight, offset), ranked, strict=True), key=lambda pair: -pair[0])
        for rank, (score, each) in enumerate(scored[:2]):
            rows.append((score, len(each["syllables"])))
            is_right.append(each["id"] == wanted)
            is_alarm.append(not wanted and rank == 0)
    table = np.array(rows, float)
    odds = fit_log_odds(table, np.array(is_right, float))
    false_alarms = probability(table[is_alarm] @ odds[:2] + odds[2])
    names = ("odds_per_score", "odds_per_syllable", "odds_offset")
    return dict(zip(names, odds.tolist(), strict=True)) | {"threshold": default_threshold(false_alarms, share)}


if __name__ == "__main__":
    run_script(tune_rescoring, __doc__)
