"""Choose the filler penalty and the duration weight with the best smoothed Top-1. Run it on dev.

Reads   TRIALS, KEYWORDS, FEATURES and the layers of MODEL
Writes  the layer TUNED/model.yaml, and TUNED/tuning.tsv
"""

import logging
from collections.abc import Sequence
from pathlib import Path

from syllakit.acoustics.model.folder import ModelFolder, write_settings
from syllakit.base.io.tables import write_table
from syllakit.scripting.runtime.script import run_script
from syllakit.steps._grids import warn_of_edges
from syllakit.steps._spotting import read_trials, run_spotters
from syllakit.tasks.evaluation.keywords import margin, rank_of, soft_top1, top_n
from syllakit.tasks.spotting.settings import SpottingSettings

log = logging.getLogger("syllakit")


def tune_spotting(
    trials: Path,
    keywords: Path,
    features: Path,
    model: Sequence[Path],
    tuned: Path,
    *,
    filler_penalties: Sequence[float] = (),
    duration_weights: Sequence[float] = (),
    beam: float | None = None,
    filler_beam: float | None = None,
    long_list_share: float | None = None,
    pause_penalty: float | None = None,
    candidates: int | None = None,
    nj: int = 1,
) -> None:
    """What is not given stays as the model has it. Where there is nothing to choose by, the first value wins."""
    stored = ModelFolder(model).section("spotting", SpottingSettings)
    given = {"beam": beam, "long_list_share": long_list_share, "pause_penalty": pause_penalty, "candidates": candidates}
    given["filler_beam"] = filler_beam
    variants = [
        {"filler_penalty": penalty, "duration_weight": weight}
        | {name: value for name, value in given.items() if value is not None}
        for penalty in filler_penalties or [stored.filler_penalty]
        for weight in duration_weights or [stored.duration_weight]
    ]
    answers = {key: wanted for key, wanted in read_trials(trials).items() if wanted}
    rows = []
    found_by_variant = run_spotters(list(answers), keywords, features, None, model, variants, nj)
    for variant, found in zip(variants, found_by_variant, strict=True):
        lists = [(wanted, found[key]["candidates"]) for key, wanted in answers.items()]
        margins = [
            margin(wanted, [each["id"] for each in ranked], [each["score"] for each in ranked])
            for wanted, ranked in lists
        ]
        top1 = top_n([rank_of(wanted, ranked) for wanted, ranked in lists], 1)
        rows.append((variant["filler_penalty"], variant["duration_weight"], top1, round(soft_top1(margins or [0]), 2)))
    best = max(range(len(rows)), key=lambda index: rows[index][-1])
    warn_of_edges(variants, [row[-1] for row in rows])
    penalty, weight, top1, _ = rows[best]
    log.info(f"  filler penalty {penalty:g}, duration weight {weight:g}: Top-1 {top1} on {trials.stem}")
    write_table(tuned / "tuning.tsv", ["filler_penalty", "duration_weight", "top1", "smoothed_top1"], rows)
    write_settings(tuned, {"spotting": variants[best]})


if __name__ == "__main__":
    run_script(tune_spotting, __doc__)
