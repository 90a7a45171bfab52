"""Correct words by the model of stems and endings (5.2, eqs. 6 to 9)."""

from typing import Any

from syllakit.recipes._runner.stages import Recipe
from syllakit.recipes.tamil_lm._systems import TRAINED, measure, tuned

NEEDS = ["data", "exp/templates", "exp/segmentation", "exp/recognition", "exp/syllables", *TRAINED]
MAKES = ["exp/correction"]
SETTINGS = ["correction"]
LAYERS = [tuned("correction")]


def run(recipe: Recipe) -> dict[str, Any]:
    return measure(recipe, "correction")
