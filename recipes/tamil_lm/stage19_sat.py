"""With --tied: train on frames that are adapted to their speakers (SAT with fMLLR), and decode in two passes."""

from typing import Any

from syllakit.recipes._runner.stages import Recipe
from syllakit.recipes._tied_stages import SAT, SAT_BY_SPEAKER, WITH, adapt, extend_ladder, train
from syllakit.recipes.tamil_lm._ladder import CORPUS, measure

__all__ = ["WITH"]

NEEDS = [*CORPUS, "exp/augmented", "exp/lda_mllt"]
MAKES = ["exp/sat", "exp/adapted_features", "exp/sat_by_speaker"]
SETTINGS = ["sat", "trees", "tied_search"]


def run(recipe: Recipe) -> dict[str, Any]:
    train(recipe, SAT, "exp/augmented")
    adapt(recipe)
    alone = measure(recipe, SAT)
    by_speaker = measure(recipe, SAT_BY_SPEAKER)
    adapted = {f"{name}_adapted": by_speaker[name] for name in ("phoneme_accuracy", "word_error_rate")}
    return {"tied": extend_ladder(recipe, alone, by_speaker) | adapted}
