"""Split the text by sentence, leaving the speech's held-out sentences out of train."""

from typing import Any

from syllakit.local.make_tamil_lm_demo import GENERATED_TEXT
from syllakit.local.prepare_tamil_text import prepare_tamil_text
from syllakit.recipes._runner.stages import Recipe

NEEDS = ["demo", "data"]
MAKES = ["exp/text"]
SETTINGS = ["text", "lexicon", "encoding"]


def run(recipe: Recipe) -> dict[str, Any]:
    texts = recipe.files("text")
    if recipe.is_demo and not texts:
        texts = [recipe / "demo" / GENERATED_TEXT]
    return prepare_tamil_text(recipe / "data", recipe / "exp/text", texts=texts, lexicon=recipe.file("lexicon"))
