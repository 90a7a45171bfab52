"""Settle the phrase list, and report its homophones (4)."""

from typing import Any

from syllakit.local.prepare_phrases import prepare_phrases
from syllakit.recipes._runner.stages import Recipe

NEEDS = ["demo", "data", "exp/lang"]
MAKES = LAYERS = ["exp/phrases"]
SETTINGS = ["corpus", "phrases", "text", "encoding"]


def run(recipe: Recipe) -> dict[str, Any]:
    return prepare_phrases(
        recipe.corpora,
        recipe / "data",
        recipe / "exp/lang",
        recipe / "exp/phrases",
        phrases=recipe.file("phrases"),
        texts=recipe.files("text"),
    )
