"""Compute 26 MFCC and 20 LPCC values, for the training data and varied copies of it (3.1, 3.2)."""

from pathlib import Path

from syllakit.recipes._runner.stages import Recipe
from syllakit.steps.make_features import make_feature_sets
from syllakit.utils.augment_data_dir import augment_data_dir

NEEDS = ["data/train"]
MAKES = ["exp/features"]
SETTINGS = ["augment", "features"]


def run(recipe: Recipe) -> None:
    data = recipe / "exp/features/data"
    augment_data_dir(recipe / "data/train", data, **recipe.config["augment"])
    configs = {
        recipe / "exp/features/mfcc": Path(recipe.config["features"]["config"]),
        recipe / "exp/features/lpcc": Path(recipe.config["features"]["second_config"]),
    }
    make_feature_sets(data, configs, max_seconds=recipe.max_seconds, nj=recipe.nj)
