"""Compute the 38 MFCC values (Table 2.2)."""

from pathlib import Path

from syllakit.datadir import SPLITS
from syllakit.recipes._runner.stages import Recipe
from syllakit.steps.make_features import make_features

NEEDS = ["data"]
MAKES = ["exp/features"]
SETTINGS = ["features"]


def run(recipe: Recipe) -> None:
    config, limit = Path(recipe.config["features"]["config"]), recipe.config["features"]["max_seconds"]
    for split in SPLITS:
        make_features(recipe / "data" / split, config, recipe / "exp/features" / split, max_seconds=limit, nj=recipe.nj)
