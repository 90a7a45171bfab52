"""With --neural: spot keywords with their tones inside the search, and with calibrated confidences."""

from typing import Any

from syllakit.acoustics.model.scorers import NEURAL
from syllakit.recipes._runner.stages import Recipe
from syllakit.recipes._verification import calibrate
from syllakit.recipes.mandarin_kws._trials import trial_inputs
from syllakit.steps.spot_keywords import spot_keywords
from syllakit.steps.train_token_model import train_token_model
from syllakit.steps.tune_neural_spotting import tune_neural_spotting

NEEDS = ["exp/trials", "exp/labels/train", "exp/inputs", "exp/hmms", "exp/network"]
MAKES = ["exp/neural_spot"]
SETTINGS = ["neural_spotting", "verification"]
LAYERS = ["exp/neural_spot/train", "exp/neural_spot/dev"]
WITH = "neural"


def run(recipe: Recipe) -> dict[str, Any]:
    *model, tokens, tuned = recipe.layers("exp/hmms", "exp/network", *LAYERS)
    train_token_model(recipe / "exp/labels/train", tokens)
    settings = recipe.config["neural_spotting"]
    tune_neural_spotting(*trial_inputs(recipe, "dev", "inputs"), [*model, tokens], tuned, **settings, nj=recipe.nj)
    share = recipe.config["neural_spotting"]["false_alarm_share"]
    calibrate(
        recipe, [*model, tokens, tuned], NEURAL, keywords=recipe / "exp/trials/keywords.tsv", false_alarm_share=share
    )
    spotted = recipe / "exp/neural_spot/test"
    top = spot_keywords(
        *trial_inputs(recipe, "test", "inputs"), [*model, tokens, tuned], spotted, scorer=NEURAL, nj=recipe.nj
    )
    return {"neural": {"keyword_top1": top[0], "keyword_top10": top[9], "keyword_top_n": top}}
