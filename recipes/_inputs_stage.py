"""Computing what the network hears of train, which is the same in both Tamil recipes."""

from syllakit.recipes._runner.stages import Recipe
from syllakit.steps.make_network_inputs import make_network_inputs

NEEDS = ["data/train"]
MAKES = ["exp/inputs"]
SETTINGS = ["features.max_seconds"]
WITH = "neural"


def run(recipe: Recipe) -> None:
    limit = recipe.config["features"]["max_seconds"]
    make_network_inputs(recipe / "data/train", recipe / "exp/inputs/train", max_seconds=limit, nj=recipe.nj)
