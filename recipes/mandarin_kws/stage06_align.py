"""Align every split, for the duration and tone models and the error analysis."""

from syllakit.recipes._runner.stages import Recipe
from syllakit.signal.datadir import SPLITS
from syllakit.steps.align_data import align_data

NEEDS = ["exp/labels", "exp/features", "exp/hmms"]
MAKES = ["exp/alignment"]
SETTINGS: list[str] = []


def run(recipe: Recipe) -> None:
    for split in SPLITS:
        labels, features, alignment = recipe.folders(split, "labels", "features", "alignment")
        hmms = recipe / "exp/hmms"
        align_data(labels, features, [hmms], alignment, trained=hmms if split == "train" else None, nj=recipe.nj)
