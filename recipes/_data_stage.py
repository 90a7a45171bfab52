"""The stage that is the same in every recipe."""

from typing import Any

from syllakit.local.prepare_data import prepare_data
from syllakit.recipes._runner.stages import Recipe

NEEDS = ["demo"]
MAKES = ["data"]
SETTINGS = ["corpus", "data", "encoding", "channel"]


def run(recipe: Recipe) -> dict[str, Any]:
    return prepare_data(
        recipe.corpora,
        recipe / "data",
        **recipe.config["data"],
        channel=recipe.config["channel"],
        allow_commands=recipe.allow_commands,
        nj=recipe.nj,
    )
