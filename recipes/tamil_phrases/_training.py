"""Training on some of the rounds, for the model itself and for the study of Table 6."""

from pathlib import Path

from syllakit.local.select_rounds import select_rounds
from syllakit.recipes._runner.stages import Recipe
from syllakit.steps.compose_hmms import compose_hmms
from syllakit.steps.make_labels import make_labels
from syllakit.steps.train_hmms import train_hmms


def train_classes(recipe: Recipe, rounds: int, folder: Path) -> list[str]:
    """Make the layer `folder`/classes, and return the classes that had no data."""
    lang = recipe / "exp/lang"
    labels = folder / "labels"
    init = recipe.file("init")
    select_rounds(recipe / "exp/features/data", rounds, folder / "data")
    make_labels(folder / "data", lang, labels, nj=recipe.nj)
    for name in ("mfcc", "lpcc"):
        features = recipe / "exp/features" / name
        train_hmms(labels, features, lang, folder / name, **recipe.config["train"], init=init, nj=recipe.nj)
    return compose_hmms(labels, folder / "mfcc", folder / "classes", second=folder / "lpcc")
