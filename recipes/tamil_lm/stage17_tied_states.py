"""With --tied: give the phonemes context across words, and tie their states by decision trees."""

from typing import Any

from syllakit.recipes._runner.stages import Recipe
from syllakit.recipes._tied_stages import TIED_STATES, UNTIED, WITH, check, extend_ladder, train
from syllakit.recipes.tamil_lm._ladder import CORPUS, measure, row

__all__ = ["WITH", "check"]

NEEDS = [*CORPUS, "exp/alignment/train", "exp/hmm_search"]
MAKES = ["exp/tied_states"]
SETTINGS = ["trees", "questions", "tied_search"]


def run(recipe: Recipe) -> dict[str, Any]:
    train(recipe, TIED_STATES)
    return {"tied": extend_ladder(recipe, row(recipe, UNTIED, "hmm_search"), measure(recipe, TIED_STATES))}
