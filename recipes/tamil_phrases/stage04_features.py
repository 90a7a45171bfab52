"""Compute 26 MFCC and 20 LPCC values, for the training data and varied copies of it (3.1, 3.2)."""

from pathlib import Path

from syllakit.recipes._runner.stages import Recipe
from syllakit.steps.make_features import make_feature_sets
from syllakit.utils.augment_data_dir import augment_data_dir

NEEDS = ["data/train"]
MAKES = ["exp/features"]
SETTINGS = ["augment", "features"]


def run(recipe: Recipe) -> None:
    data, settings = recipe / "exp/features/data", recipe.config["features"]
    augment_data_dir(recipe / "data/train", data, **recipe.config["augment"])
    mfcc, lpcc = recipe.layers("exp/features/mfcc", "exp/features/lpcc")
    configs = {mfcc: Path(settings["config"]), lpcc: Path(settings["second_config"])}
    make_feature_sets(data, configs, max_seconds=settings["max_seconds"], nj=recipe.nj)
