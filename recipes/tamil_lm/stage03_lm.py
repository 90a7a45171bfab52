"""Train the language models, and give their perplexities (Tables 2 to 4, and 6)."""

from typing import Any

from syllakit.recipes._runner.stages import Recipe
from syllakit.steps.train_language_models import train_language_models

NEEDS = ["exp/text"]
MAKES = LAYERS = ["exp/lm"]
SETTINGS = ["lm"]


def run(recipe: Recipe) -> dict[str, Any]:
    return train_language_models(recipe / "exp/text", recipe / "exp/lm", **recipe.config["lm"], nj=recipe.nj)
