"""The stage that is the same in every recipe."""

from typing import Any

from syllakit.local.prepare_data import prepare_data
from syllakit.recipes._runner.stages import Recipe

NEEDS = ["demo"]
MAKES = ["data"]
SETTINGS = ["corpus", "data", "encoding", "allow_commands"]


def run(recipe: Recipe) -> dict[str, Any]:
    config = recipe.config
    return prepare_data(recipe.corpora, recipe / "data", **config["data"], allow_commands=config["allow_commands"])
