"""With --tied: put the best rung in the model, and make it the default if it has the fewest errors on dev."""

from typing import Any

from syllakit.acoustics.model.folder import TIED, write_settings
from syllakit.acoustics.model.scorers import GAUSSIAN, NEURAL
from syllakit.recipes._runner.stages import Recipe
from syllakit.recipes._tied_stages import RUNGS, TITLES, WITH, trained, write_tied_layer
from syllakit.recipes._verification import calibrate
from syllakit.recipes.tamil_lm._ladder import HEADLINES, scores
from syllakit.steps.decode_sentences import sentence_quality
from syllakit.tasks.sentence_recognition.recogniser import HMM_SEARCH, NEURAL_SEARCH

__all__ = ["WITH"]

NEEDS = [
    *("data/dev", "exp/hmms", "exp/correction", "exp/hmm_search", "exp/best", "exp/neural_search"),
    *("exp/tied_states", "exp/lda_mllt", "exp/sat"),
]
MAKES = ["exp/tied_spot", "exp/tied_best"]
SETTINGS = ["verification", "neural"]
LAYERS = ["exp/tied_best"]


def run(recipe: Recipe) -> dict[str, Any]:
    def quality(folder: str) -> float:
        return sentence_quality(scores(recipe, folder, "dev"))

    rung = max(reversed(RUNGS), key=quality)  # Among equals it is the highest.
    is_neural = recipe.results.get("best", {}).get("scorer") == NEURAL
    is_default = quality(rung) > quality(NEURAL_SEARCH if is_neural else recipe.results["system"])
    layers = [*trained(recipe, rung), *recipe.folders("dev", rung, "tied_spot")]
    write_settings(layers[-1], {"sentences": {"system": HMM_SEARCH}})
    calibrate(recipe, [recipe / "exp/hmms", *layers], GAUSSIAN)
    write_tied_layer(layers, recipe / "exp/tied_best", is_default=is_default)

    if not is_default:
        return {}
    figures = scores(recipe, rung, "test")
    return {"tied": {"default": TITLES[rung]}, "best": {"scorer": TIED} | {name: figures[name] for name in HEADLINES}}
