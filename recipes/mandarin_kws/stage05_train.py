"""Train the HMMs of the 100 initials and 40 finals (2.3)."""

from syllakit.recipes._runner.stages import Recipe
from syllakit.steps.train_hmms import train_hmms

NEEDS = ["exp/lang", "exp/labels/train", "exp/features/train"]
MAKES = LAYERS = ["exp/hmms"]
SETTINGS = ["train", "init"]


def run(recipe: Recipe) -> None:
    labels, features = recipe / "exp/labels/train", recipe / "exp/features/train"
    lang, hmms = recipe.layers("exp/lang", "exp/hmms")
    train_hmms(labels, features, lang, hmms, **recipe.config["train"], init=recipe.file("init"), nj=recipe.nj)
