"""Compute the 38 MFCC values (Table 2.2).

While it has the recordings decoded, it tracks their pitch too. Stage 10 takes those tracks if they still fit.
"""

from pathlib import Path

from syllakit.recipes._runner.stages import Recipe
from syllakit.signal.datadir import SPLITS
from syllakit.signal.pitch.options import RaptOptions
from syllakit.steps.make_features import make_feature_sets
from syllakit.steps.make_pitch import EarlyPitch

NEEDS = ["data"]
MAKES = ["exp/features", "exp/early_pitch"]
SETTINGS = ["features"]


def run(recipe: Recipe) -> None:
    config = Path(recipe.config["features"]["config"])
    limit = recipe.config["features"]["max_seconds"]
    options = RaptOptions(**recipe.config["pitch"])
    for split in SPLITS:
        features, early = recipe.folders(split, "features", "early_pitch")
        # Where stage 10 has run before, it may well be up to date.
        pitch = None if (recipe / "exp/pitch").exists() else EarlyPitch(early, options)
        make_feature_sets(recipe / "data" / split, {features: config}, max_seconds=limit, nj=recipe.nj, pitch=pitch)
