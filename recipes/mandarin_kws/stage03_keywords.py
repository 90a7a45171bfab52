"""Pronounce the keyword list, and find its trials in dev and test."""

from syllakit.local.prepare_keywords import prepare_keywords
from syllakit.recipes._runner.stages import Recipe

NEEDS = ["demo", "data", "exp/lang"]
MAKES = ["exp/trials"]
SETTINGS = ["corpus", "keywords", "encoding"]


def run(recipe: Recipe) -> None:
    prepare_keywords(
        recipe.corpora, recipe / "data", recipe / "exp/lang", recipe / "exp/trials", keywords=recipe.file("keywords")
    )
