"""Train an HMM for each class and each feature set (3.3)."""

from typing import Any

from syllakit.recipes._runner.stages import Recipe
from syllakit.recipes.tamil_phrases._training import train_classes

NEEDS = ["exp/lang", "exp/features"]
MAKES = ["exp/hmms"]
SETTINGS = ["rounds", "train", "init"]
LAYERS = ["exp/hmms/classes"]


def run(recipe: Recipe) -> dict[str, Any]:
    return {"borrowed_classes": train_classes(recipe, recipe.config["rounds"], recipe / "exp/hmms")}
