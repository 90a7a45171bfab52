"""Track pitch with RAPT (chapter 3)."""

from syllakit.recipes._runner.stages import Recipe
from syllakit.signal.datadir import SPLITS
from syllakit.signal.pitch.options import RaptOptions
from syllakit.steps.make_pitch import make_pitch

NEEDS = ["data"]
MAKES = ["exp/pitch"]
SETTINGS = ["pitch", "features.max_seconds"]


def run(recipe: Recipe) -> None:
    """exp/early_pitch is not among the needs, since the tracks are the same without it."""
    options = RaptOptions(**recipe.config["pitch"])
    limit = recipe.config["features"]["max_seconds"]
    for split in SPLITS:
        pitch, early = recipe.folders(split, "pitch", "early_pitch")
        make_pitch(recipe / "data" / split, pitch, options, max_seconds=limit, early=early, nj=recipe.nj)
