"""Recognise words in one search, with the HMMs and the morpheme model."""

from typing import Any

from syllakit.recipes._runner.stages import Recipe
from syllakit.recipes.tamil_lm._systems import TRAINED, measure, tuned

NEEDS = ["data", *TRAINED]
MAKES = ["exp/hmm_search"]
SETTINGS = ["hmm_search"]
LAYERS = [tuned("hmm_search")]


def run(recipe: Recipe) -> dict[str, Any]:
    return measure(recipe, "hmm_search")
