"""Add Gamma state durations to the search (2.5, eq. 5.1, Table 5.2)."""

from typing import Any

from syllakit.recipes._runner.stages import Recipe
from syllakit.recipes.mandarin_kws._trials import trial_inputs
from syllakit.steps.spot_keywords import spot_keywords
from syllakit.steps.train_durations import train_durations
from syllakit.steps.tune_spotting import tune_spotting

NEEDS = ["exp/trials", "exp/features", "exp/hmms", "exp/alignment", "exp/base"]
MAKES = ["exp/duration"]
SETTINGS = ["duration"]
LAYERS = ["exp/duration/train", "exp/duration/dev"]


def run(recipe: Recipe) -> dict[str, Any]:
    *model, durations, tuned = recipe.layers("exp/hmms", "exp/base/dev", *LAYERS)
    train_durations(recipe / "exp/alignment/train", model, durations)
    model.append(durations)
    tune_spotting(*trial_inputs(recipe, "dev"), model, tuned, **recipe.config["duration"], nj=recipe.nj)
    spotted = recipe / "exp/duration/test"
    top = spot_keywords(*trial_inputs(recipe, "test"), [*model, tuned], spotted, ranks_only=True, nj=recipe.nj)
    return {"keyword_top1_duration": top[0], "keyword_top10": top[9], "keyword_top_n": {"duration": top}}
