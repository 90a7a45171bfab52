"""Computing what the network hears, which is the same in every recipe but for the splits that need it."""

from collections.abc import Sequence

from syllakit.recipes._runner.stages import Recipe
from syllakit.steps.make_network_inputs import make_network_inputs

MAKES = ["exp/inputs"]
SETTINGS = ["features.max_seconds"]
WITH = "neural"


def make_inputs(recipe: Recipe, splits: Sequence[str]) -> None:
    limit = recipe.config["features"]["max_seconds"]
    for split in splits:
        make_network_inputs(recipe / "data" / split, recipe / "exp/inputs" / split, max_seconds=limit, nj=recipe.nj)
