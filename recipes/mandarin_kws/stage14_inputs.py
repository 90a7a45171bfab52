"""With --neural: compute the filter-bank and pitch values that the network hears."""

from syllakit.datadir import SPLITS
from syllakit.recipes._runner.stages import Recipe
from syllakit.steps.make_network_inputs import make_network_inputs

NEEDS = ["data"]
MAKES = ["exp/inputs"]
SETTINGS = ["features.max_seconds"]
WITH = "neural"


def run(recipe: Recipe) -> None:
    limit = recipe.config["features"]["max_seconds"]
    for split in SPLITS:
        make_network_inputs(recipe / "data" / split, recipe / "exp/inputs" / split, max_seconds=limit, nj=recipe.nj)
