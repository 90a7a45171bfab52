"""With --tied: train on frames that are adapted to their speakers (SAT with fMLLR), and decode in two passes."""

from typing import Any

from syllakit.recipes._runner.stages import Recipe
from syllakit.recipes._tied_stages import SAT, SAT_BY_SPEAKER, WITH, adapt, extend_ladder, train
from syllakit.recipes.mandarin_kws._ladder import CORPUS, measure, tune

__all__ = ["WITH"]

NEEDS = ["data", *CORPUS, "exp/lda_mllt"]
MAKES = ["exp/sat", "exp/adapted_features", "exp/sat_by_speaker"]
SETTINGS = ["sat", "trees", "tied_syllables"]


def run(recipe: Recipe) -> dict[str, Any]:
    train(recipe, SAT)
    adapt(recipe)
    rows = []
    for system in (SAT, SAT_BY_SPEAKER):
        tune(recipe, system)
        rows.append(measure(recipe, system))
    return {"tied": extend_ladder(recipe, *rows) | {"syllable_accuracy_adapted": rows[-1]["syllable_accuracy"]}}
