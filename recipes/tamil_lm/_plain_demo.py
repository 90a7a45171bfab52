"""A synthesiser speaks by the letter, so with `plain_demo` the demo does without the means for real speech."""

from syllakit.base.io.settings import Settings
from syllakit.recipes._runner.stages import Recipe

_TURNED_OFF = {"language": {"spoken": False}, "train": {"find_pauses": False}}


def settings_for_corpus(recipe: Recipe, section: str) -> Settings:
    """That section of the config. A stage that calls this must list `plain_demo` in its SETTINGS."""
    if recipe.is_demo and recipe.config["plain_demo"]:
        return recipe.config[section] | _TURNED_OFF[section]
    return recipe.config[section]
