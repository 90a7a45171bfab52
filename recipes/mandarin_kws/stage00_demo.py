"""Synthesise the demo corpus, if no corpus is given."""

from syllakit.local.make_mandarin_demo import make_mandarin_demo
from syllakit.recipes._runner.stages import Recipe

NEEDS: list[str] = []
MAKES = ["demo"]
SETTINGS = ["demo"]
WITH = "demo"


def run(recipe: Recipe) -> None:
    recipe.clear("demo/audio")
    make_mandarin_demo(recipe / "demo", **recipe.config["demo"], nj=recipe.nj)
