"""With --tied: tie and train the states again, on a linear transform of spliced frames (LDA and MLLT)."""

from typing import Any

from syllakit.recipes._runner.stages import Recipe
from syllakit.recipes._tied_stages import LDA_MLLT, WITH, extend_ladder, train
from syllakit.recipes.mandarin_kws._ladder import CORPUS, measure, tune

__all__ = ["WITH"]

NEEDS = [*CORPUS, "exp/tied_states"]
MAKES = ["exp/lda_mllt"]
SETTINGS = ["trees", "questions", "lda", "tied_syllables"]


def run(recipe: Recipe) -> dict[str, Any]:
    train(recipe, LDA_MLLT)
    tune(recipe, LDA_MLLT)
    row = measure(recipe, LDA_MLLT)
    return {"tied": extend_ladder(recipe, row) | {"syllable_accuracy": row["syllable_accuracy"]}}
