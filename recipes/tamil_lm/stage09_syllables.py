"""Correct syllables by their articulation, Table 5 and the syllable bigram (5.1, eqs. 3 to 5)."""

from typing import Any

from syllakit.recipes._runner.stages import Recipe
from syllakit.recipes.tamil_lm._systems import TRAINED, measure, tuned

NEEDS = ["data", "exp/templates", "exp/segmentation", "exp/recognition", *TRAINED]
MAKES = ["exp/syllables"]
SETTINGS = ["syllables"]
LAYERS = [tuned("syllables")]


def run(recipe: Recipe) -> dict[str, Any]:
    return measure(recipe, "syllables", is_phase=False)  # It is the first half of the correction phase.
