"""With --tied: tie and train the states again, on a linear transform of spliced frames (LDA and MLLT)."""

from typing import Any

from syllakit.recipes._runner.stages import Recipe
from syllakit.recipes._tied_stages import LDA_MLLT, WITH, extend_ladder, train
from syllakit.recipes.tamil_lm._ladder import CORPUS, HEADLINES, measure

__all__ = ["WITH"]

NEEDS = [*CORPUS, "exp/tied_states"]
MAKES = ["exp/lda_mllt"]
SETTINGS = ["trees", "questions", "lda", "tied_search"]


def run(recipe: Recipe) -> dict[str, Any]:
    train(recipe, LDA_MLLT)
    row = measure(recipe, LDA_MLLT)
    return {"tied": extend_ladder(recipe, row) | {name: row[name] for name in HEADLINES}}
