"""Train an HMM for each phoneme, and align train and test."""

from syllakit.recipes._runner.stages import Recipe
from syllakit.recipes.tamil_lm._plain_demo import settings_for_corpus
from syllakit.steps.align_data import align_data
from syllakit.steps.train_hmms import train_hmms

NEEDS = ["exp/lang", "exp/labels", "exp/features"]
MAKES = ["exp/hmms", "exp/alignment"]
SETTINGS = ["train", "plain_demo", "init"]
LAYERS = ["exp/hmms"]


def run(recipe: Recipe) -> None:
    hmms = recipe / "exp/hmms"
    labels, features = recipe.folders("train", "labels", "features")
    settings = settings_for_corpus(recipe, "train")
    train_hmms(labels, features, recipe / "exp/lang", hmms, **settings, init=recipe.file("init"), nj=recipe.nj)
    for split in ("train", "test"):
        labels, features, alignment = recipe.folders(split, "labels", "features", "alignment")
        align_data(labels, features, [hmms], alignment, trained=hmms if split == "train" else None, nj=recipe.nj)
