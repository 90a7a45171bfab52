"""Compute the 38 MFCC values (Table 2.2)."""

from pathlib import Path

from syllakit.recipes._runner.stages import Recipe
from syllakit.recipes.mandarin_kws._early_pitch import early_tracker
from syllakit.signal.datadir import SPLITS
from syllakit.steps.make_features import make_feature_sets

NEEDS = ["data"]
MAKES = ["exp/features"]
SETTINGS = ["features"]


def run(recipe: Recipe) -> None:
    config, limit = Path(recipe.config["features"]["config"]), recipe.config["features"]["max_seconds"]
    for split in SPLITS:
        configs = {recipe / "exp/features" / split: config}
        make_feature_sets(recipe / "data" / split, configs, max_seconds=limit, nj=recipe.nj, also=early_tracker(recipe))
