"""Track pitch with RAPT (chapter 3)."""

import shutil

from syllakit.recipes._runner.stages import Recipe
from syllakit.recipes.mandarin_kws._early_pitch import EARLY_PITCH
from syllakit.signal.datadir import SPLITS
from syllakit.signal.pitch.options import RaptOptions
from syllakit.steps.make_pitch import make_pitch

NEEDS = ["data"]
MAKES = ["exp/pitch"]
SETTINGS = ["pitch", "features.max_seconds"]


def run(recipe: Recipe) -> None:
    options, limit = RaptOptions(**recipe.config["pitch"]), recipe.config["features"]["max_seconds"]
    for split in SPLITS:
        data, pitch = recipe / "data" / split, recipe / "exp/pitch" / split
        make_pitch(data, pitch, options, max_seconds=limit, early=recipe / EARLY_PITCH, nj=recipe.nj)
    shutil.rmtree(recipe / EARLY_PITCH, ignore_errors=True)
