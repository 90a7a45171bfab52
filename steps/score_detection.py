"""Count the keywords found against the false alarms, at the model's threshold and along the whole curve.

Reads   TRIALS, FEATURES (for the clips' lengths) and SPOTTED/found.json
"""

import logging
from pathlib import Path
from typing import Any

from syllakit.base.htk.labels import TICKS_PER_SECOND
from syllakit.base.htk.parameters import read_parameters
from syllakit.base.io.files import read_json
from syllakit.scripting.runtime.script import run_script
from syllakit.steps._folders import feature_files
from syllakit.steps._spotting import read_trials
from syllakit.tasks.evaluation.detection import detection_figures

log = logging.getLogger("syllakit")


def score_detection(trials: Path, features: Path, spotted: Path) -> dict[str, Any]:
    """Gives the figures of `detection_figures`."""
    answers = read_trials(trials)
    empty = (read_parameters(path) for key, path in feature_files(features).items() if answers.get(key) == "")
    seconds = sum(len(each.frames) * each.period / TICKS_PER_SECOND for each in empty)
    figures = detection_figures(answers, read_json(spotted / "found.json"), seconds)
    if usual := figures.get("at_default_threshold"):
        found = usual["found"]
        alarms = usual["false_alarms_per_hour"]
        log.info(f"  {spotted.parent.name}: {found}% found, at {alarms} false alarms an hour")
    return figures


if __name__ == "__main__":
    run_script(score_detection, __doc__)
