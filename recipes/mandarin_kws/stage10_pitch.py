"""Track pitch with RAPT (chapter 3)."""

from syllakit.datadir import SPLITS
from syllakit.pitch.options import RaptOptions
from syllakit.recipes._runner.stages import Recipe
from syllakit.steps.make_pitch import make_pitch

NEEDS = ["data"]
MAKES = ["exp/pitch"]
SETTINGS = ["pitch", "features.max_seconds"]


def run(recipe: Recipe) -> None:
    options, limit = RaptOptions(**recipe.config["pitch"]), recipe.config["features"]["max_seconds"]
    for split in SPLITS:
        make_pitch(recipe / "data" / split, recipe / "exp/pitch" / split, options, max_seconds=limit, nj=recipe.nj)
