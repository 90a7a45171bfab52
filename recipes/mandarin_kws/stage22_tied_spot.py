"""With --tied: spot keywords with durations and tones, by the rung with the fewest syllable errors on dev."""

from typing import Any

from syllakit.acoustics.model.scorers import GAUSSIAN
from syllakit.recipes._runner.stages import Recipe
from syllakit.recipes._tied_stages import ADAPTED_FEATURES, SAT_BY_SPEAKER, TITLES, WITH, trained
from syllakit.recipes._verification import calibrate
from syllakit.recipes.mandarin_kws._ladder import SPOTTING, best_rung
from syllakit.recipes.mandarin_kws._trials import trial_inputs
from syllakit.steps.spot_keywords import spot_keywords
from syllakit.steps.tune_rescoring import tune_rescoring
from syllakit.steps.tune_spotting import tune_spotting

__all__ = ["WITH"]

NEEDS = [
    *("data/dev", "exp/trials", "exp/features", "exp/pitch", "exp/hmms", "exp/base", "exp/duration"),
    *("exp/tone_network", "exp/tone", "exp/tied_states", "exp/lda_mllt", "exp/sat", "exp/adapted_features"),
]
MAKES = ["exp/tied_spot"]
SETTINGS = ["tied_spotting", "tied_rescoring", "rescoring.false_alarm_share", "verification"]

_THESIS = ("exp/hmms", "exp/base/dev", "exp/duration/train", "exp/duration/dev", "exp/tone_network/train")


def run(recipe: Recipe) -> dict[str, Any]:
    rung = best_rung(recipe)
    model = [*recipe.layers(*_THESIS), *trained(recipe, rung)]
    search, rescoring = recipe.layers(*SPOTTING)
    dev = trial_inputs(recipe, "dev")
    tune_spotting(*dev, model, search, **recipe.config["tied_spotting"], nj=recipe.nj)
    settings = recipe.config["rescoring"] | recipe.config["tied_rescoring"]
    tune_rescoring(*dev, recipe / "exp/pitch/dev", [*model, search], rescoring, **settings, nj=recipe.nj)
    listed = {"keywords": recipe / "exp/trials/keywords.tsv", "false_alarm_share": settings["false_alarm_share"]}
    calibrate(recipe, [*model, search, rescoring], GAUSSIAN, **listed)

    alone = _measure(recipe, rung, "features", "exp/tied_spot/test")
    adapted = _measure(recipe, SAT_BY_SPEAKER, ADAPTED_FEATURES, "exp/tied_spot/test_by_speaker")
    untied = {"spotted": "exp/tone/test"} | {name: recipe.results[name] for name in ("keyword_top1", "keyword_top10")}
    first, *rungs = recipe.results["tied"]["ladder"]
    added = {TITLES[rung]: alone, TITLES[SAT_BY_SPEAKER]: adapted}
    ladder = [first | untied, *(row | added.get(row["name"], {}) for row in rungs)]
    headlines = {name: alone[name] for name in ("keyword_top1", "keyword_top10")}
    return {"tied": headlines | {"keyword_top1_adapted": adapted["keyword_top1"], "ladder": ladder}}


def _measure(recipe: Recipe, system: str, features: str, spotted: str) -> dict[str, Any]:
    model = [*recipe.layers(*_THESIS), *trained(recipe, system), *recipe.layers(*SPOTTING)]
    inputs = trial_inputs(recipe, "test", features)
    top = spot_keywords(*inputs, model, recipe / spotted, pitch=recipe / "exp/pitch/test", nj=recipe.nj)
    return {"keyword_top1": top[0], "keyword_top10": top[9], "spotted": spotted}
