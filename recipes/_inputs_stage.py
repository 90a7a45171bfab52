"""Computing what the network hears, which is the same in every recipe but for the splits that need it."""

from collections.abc import Sequence

from syllakit.recipes._runner.stages import Recipe
from syllakit.steps.make_network_inputs import make_network_inputs

MAKES = ["exp/inputs"]
SETTINGS = ["features.max_seconds", "encoder"]
WITH = "neural"


def make_inputs(recipe: Recipe, splits: Sequence[str]) -> None:
    for split in splits:
        data = recipe / "data" / split
        inputs = recipe / "exp/inputs" / split
        make_network_inputs(data, inputs, max_seconds=recipe.max_seconds, encoder=recipe.file("encoder"), nj=recipe.nj)
