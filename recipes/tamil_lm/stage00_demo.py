"""Synthesise the demo corpus, if no corpus is given."""

from syllakit.local.make_tamil_lm_demo import make_tamil_lm_demo
from syllakit.recipes._runner.stages import Recipe

NEEDS: list[str] = []
MAKES = ["demo"]
SETTINGS = ["demo", "text", "encoding"]
WITH = "demo"


def run(recipe: Recipe) -> None:
    recipe.clear("demo/audio")
    make_tamil_lm_demo(recipe / "demo", **recipe.config["demo"], texts=recipe.files("text"), nj=recipe.nj)
