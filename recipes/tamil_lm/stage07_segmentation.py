"""Split and merge segments, and cut them anew where the category bigram objects (3, eq. 1)."""

from typing import Any

from syllakit.recipes._runner.stages import Recipe
from syllakit.recipes.tamil_lm._systems import TRAINED, measure_with_boundaries, tuned

NEEDS = ["demo", "data", "exp/alignment", "exp/templates", *TRAINED]
MAKES = ["exp/segmentation"]
SETTINGS = ["segmentation"]
LAYERS = [tuned("segmentation")]


def run(recipe: Recipe) -> dict[str, Any]:
    return measure_with_boundaries(recipe, "segmentation")
