"""Spot keywords between syllable fillers: the base system (2.1, Table 5.1)."""

from typing import Any

from syllakit.recipes._runner.stages import Recipe
from syllakit.recipes.mandarin_kws._trials import trial_inputs
from syllakit.steps.spot_keywords import spot_keywords
from syllakit.steps.tune_spotting import tune_spotting

NEEDS = ["exp/trials", "exp/features", "exp/hmms"]
MAKES = ["exp/base"]
SETTINGS = ["spotting"]
LAYERS = ["exp/base/dev"]


def run(recipe: Recipe) -> dict[str, Any]:
    hmms, tuned = recipe.layers("exp/hmms", "exp/base/dev")
    tune_spotting(*trial_inputs(recipe, "dev"), [hmms], tuned, **recipe.config["spotting"], nj=recipe.nj)
    spotted = recipe / "exp/base/test"
    top = spot_keywords(*trial_inputs(recipe, "test"), [hmms, tuned], spotted, ranks_only=True, nj=recipe.nj)
    return {"keyword_top1_base": top[0], "keyword_top10": top[9], "keyword_top_n": {"base": top}}
