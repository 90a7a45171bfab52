"""Synthesise the demo corpus, if no corpus is given."""

from syllakit.local.make_tamil_phrases_demo import make_tamil_phrases_demo
from syllakit.recipes._runner.stages import Recipe

NEEDS: list[str] = []
MAKES = ["demo"]
SETTINGS = ["demo", "phrases", "text", "encoding"]
WITH = "demo"


def run(recipe: Recipe) -> None:
    for folder in (recipe / "demo").glob("*/"):  # A round that was left over would be trained on.
        recipe.clear(f"demo/{folder.name}")
    make_tamil_phrases_demo(
        recipe / "demo",
        **recipe.config["demo"],
        phrases=recipe.file("phrases"),
        texts=recipe.files("text"),
        nj=recipe.nj,
    )
