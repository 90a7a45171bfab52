"""With --tied: give the units context across syllables, and tie their states by decision trees."""

from typing import Any

from syllakit.recipes._runner.stages import Recipe
from syllakit.recipes._tied_stages import TIED_STATES, UNTIED, WITH, check, describe, extend_ladder, train
from syllakit.recipes.mandarin_kws._ladder import CORPUS, measure, tune

__all__ = ["WITH", "check"]

NEEDS = [*CORPUS, "exp/alignment/train", "exp/syllables"]
MAKES = ["exp/tied_states"]
SETTINGS = ["trees", "questions", "tied_syllables"]


def run(recipe: Recipe) -> dict[str, Any]:
    train(recipe, TIED_STATES)
    tune(recipe, TIED_STATES)
    untied = describe(recipe, UNTIED, recipe / "exp/syllables/test")
    untied["syllable_accuracy"] = recipe.results["syllable_accuracy"]
    return {"tied": extend_ladder(recipe, untied, measure(recipe, TIED_STATES))}
