"""Rescore the Top-10 by their tones (eq. 5.2, Table 5.3), and calibrate the confidence of a hit."""

from functools import partial
from typing import Any

from syllakit.acoustics.model.scorers import GAUSSIAN
from syllakit.recipes._runner.stages import Recipe
from syllakit.recipes._verification import calibrate
from syllakit.recipes.mandarin_kws._trials import trial_inputs
from syllakit.steps.spot_keywords import spot_keywords
from syllakit.steps.tune_rescoring import tune_rescoring

NEEDS = ["exp/trials", "exp/features", "exp/pitch", "exp/hmms", "exp/base", "exp/duration", "exp/tone_network"]
MAKES = ["exp/tone"]
SETTINGS = ["rescoring", "verification"]
LAYERS = ["exp/tone/dev"]


def run(recipe: Recipe) -> dict[str, Any]:
    model = recipe.layers(
        "exp/hmms", "exp/base/dev", "exp/duration/train", "exp/duration/dev", "exp/tone_network/train"
    )
    pitch, tuned = recipe.folders("dev", "pitch", "tone")
    settings = recipe.config["rescoring"]
    tune = partial(tune_rescoring, *trial_inputs(recipe, "dev"), pitch, model, tuned, **settings, nj=recipe.nj)
    tune(fit_confidence=False)
    keywords = recipe / "exp/trials/keywords.tsv"
    share = settings["false_alarm_share"]
    if not calibrate(recipe, [*model, tuned], GAUSSIAN, keywords=keywords, false_alarm_share=share):
        tune(fit_confidence=True)  # dev is too small to verify syllables by, so the score alone must do.
    pitch, spotted = recipe.folders("test", "pitch", "tone")
    top = spot_keywords(*trial_inputs(recipe, "test"), [*model, tuned], spotted, pitch=pitch, nj=recipe.nj)
    return {"keyword_top1": top[0], "keyword_top10": top[9], "keyword_top_n": {"tone": top}}
