"""With --tied: put the best rung in the model, and make it the default if it has the fewest syllable errors on dev."""

from typing import Any

from syllakit.acoustics.model.folder import TIED
from syllakit.acoustics.model.scorers import NEURAL
from syllakit.recipes._runner.stages import Recipe
from syllakit.recipes._tied_stages import TITLES, WITH, trained, write_tied_layer
from syllakit.recipes.mandarin_kws._ladder import SPOTTING, best_rung, dev_accuracy
from syllakit.recipes.mandarin_kws._trials import trial_inputs
from syllakit.steps.score_detection import score_detection

__all__ = ["WITH"]

NEEDS = [
    *("exp/trials", "exp/features", "exp/syllables", "exp/tone_network", "exp/neural_loop", "exp/best"),
    *("exp/tied_states", "exp/lda_mllt", "exp/sat", "exp/tied_spot"),
]
MAKES = LAYERS = ["exp/tied_best"]
SETTINGS = ["neural"]


def run(recipe: Recipe) -> dict[str, Any]:
    rung = best_rung(recipe)
    rival = "neural_loop" if recipe.results["best"]["scorer"] == NEURAL else "syllables"
    is_default = dev_accuracy(recipe, rung) > dev_accuracy(recipe, rival)
    layers = [*trained(recipe, rung), *recipe.folders("dev", rung), *recipe.layers(*SPOTTING)]
    write_tied_layer(layers, recipe / "exp/tied_best", is_default=is_default)

    trials, _, features = trial_inputs(recipe, "test")
    detection = score_detection(trials, features, recipe / "exp/tied_spot/test")
    results: dict[str, Any] = {"detection": {TIED: detection}}
    if is_default:
        (row,) = [row for row in recipe.results["tied"]["ladder"] if row["name"] == TITLES[rung]]
        best = {name: row[name] for name in ("syllable_accuracy", "keyword_top1", "keyword_top10")}
        best["tone_accuracy"] = recipe.results["tone_accuracy"]  # It has the thesis's tone network.
        best["keyword_found_at_5pct"] = detection["keyword_found_at_5pct"]
        results |= {"best": {"scorer": TIED} | best, "tied": {"default": TITLES[rung]}}
    return results
