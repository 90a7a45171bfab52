"""Recognise phonemes with the intra-word and inter-word model (4, eq. 2)."""

from typing import Any

from syllakit.recipes._runner.stages import Recipe
from syllakit.recipes.tamil_lm._systems import TRAINED, measure, tuned

NEEDS = ["data", "exp/templates", "exp/segmentation", *TRAINED]
MAKES = ["exp/recognition"]
SETTINGS = ["recognition"]
LAYERS = [tuned("recognition")]


def run(recipe: Recipe) -> dict[str, Any]:
    return measure(recipe, "recognition")
