"""Weigh the neural scorer's evidence for a keyword, calibrate its confidence, and set the threshold. Run it on dev.

A few hundred trials can settle a few numbers and no more: the weights of the tones and durations, of a keyword's
length and rarity, and the slope and offset of the confidence. None belongs to any one keyword.

Reads   TRIALS, KEYWORDS, INPUTS and the layers of MODEL
Writes  the layer TUNED/model.yaml
"""

import logging
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from syllakit.acoustics.model.folder import ModelFolder, write_settings
from syllakit.acoustics.model.scorers import NEURAL
from syllakit.base.odds import probability
from syllakit.scripting.runtime.script import run_script
from syllakit.steps._spotting import read_trials, run_spotters
from syllakit.tasks.spotting.calibration import default_threshold, fit_choice
from syllakit.tasks.spotting.lists import read_keywords
from syllakit.tasks.spotting.neural_scoring import Rarity
from syllakit.tasks.spotting.settings import NeuralSpottingSettings

_CANDIDATES = 20
_WEIGHTS = ("tone_weight", "duration_weight", "syllable_bonus", "rarity_weight")
# The prior's deviation and the least value of: the log odds' weight of the sound, those of _WEIGHTS, and the offset.
_SPREAD = np.array([0.5, 0.1, 0.5, 1, 0.3, 5])
_LEAST = np.array([0.05, 0.005, 0, -9, 0, -99])

log = logging.getLogger("syllakit")


def tune_neural_spotting(
    trials: Path,
    keywords: Path,
    inputs: Path,
    model: Sequence[Path],
    tuned: Path,
    *,
    beam: float = 12.0,
    long_list_share: float = 1.0,
    pause_penalty: float = -0.3,
    false_alarm_share: float = 0.05,
    nj: int = 1,
) -> None:
    answers = read_trials(trials)
    first = NeuralSpottingSettings()  # The weights with which the trials are searched.
    rarity = Rarity(ModelFolder(model))
    given = {"beam": beam, "pause_penalty": pause_penalty}
    variant = given | {"candidates": _CANDIDATES, "threshold": 1.0}
    (found,) = run_spotters(list(answers), keywords, inputs, None, model, [variant], nj, NEURAL)

    def evidence(candidate: dict[str, Any]) -> list[float]:
        tokens = tuple(syllable["syllable"] for syllable in candidate["syllables"])
        sound = candidate["acoustic_score"] - first.syllable_bonus * len(tokens) - first.rarity_weight * rarity(tokens)
        tones = candidate["tone_score"] / first.tone_weight
        durations = candidate["duration_score"] / first.duration_weight
        return [sound, tones, durations, len(tokens), rarity(tokens), 1.0]

    choices = []  # Each trial's candidates, and the place of the right one, or None where none is.
    for key, wanted in answers.items():
        ids = [each["id"] for each in found[key]["candidates"]]
        if ids and (wanted in ids or not wanted):
            rows = np.array([evidence(each) for each in found[key]["candidates"]])
            choices.append((rows, ids.index(wanted) if wanted else None))
    usual = np.r_[first.odds_per_score * np.array([1, *(getattr(first, name) for name in _WEIGHTS)]), first.odds_offset]
    weights = fit_choice(choices, usual, _SPREAD, _LEAST)
    alarms = np.array([probability(rows @ weights).max() for rows, right in choices if right is None])

    values = np.r_[weights[1:-1] / weights[0], weights[[0, -1]]].round(4).tolist()
    fitted = dict(zip([*_WEIGHTS, "odds_per_score", "odds_offset"], values, strict=True))
    fitted["threshold"] = round(default_threshold(alarms, false_alarm_share), 4)
    log.info("  " + ", ".join(f"{name} {value:.3g}" for name, value in fitted.items()))
    # The fit had the whole beam, since it looks at twice the usual number of candidates.
    for_list = {"long_list_share": long_list_share, "list_size": len(read_keywords(keywords))}
    write_settings(tuned, {f"{NEURAL}_spotting": given | fitted | for_list})


if __name__ == "__main__":
    run_script(tune_neural_spotting, __doc__)
