"""Training the network, which is the same in every recipe but for the HMMs whose alignments it learns from."""

from syllakit.acoustics.model.scorers import NETWORK
from syllakit.acoustics.neural.encoder import find_encoder
from syllakit.acoustics.neural.options import TrainingOptions
from syllakit.recipes._runner.stages import Recipe
from syllakit.steps.train_network import require_torch, train_network

SETTINGS = ["network", "init", "noise", "encoder", "encoder_network"]
WITH = "neural"


def check(recipe: Recipe) -> None:
    if not (recipe / "exp/network" / NETWORK).exists():
        require_torch()
    if encoder := recipe.file("encoder"):
        find_encoder(encoder)


def train(recipe: Recipe, labels: str, alignment: str, inputs: str, hmms: str) -> None:
    """From these folders of the work directory, make exp/network."""
    encoder = recipe.file("encoder")
    options = recipe.config["network"] | (recipe.config["encoder_network"] if encoder else {})
    train_network(
        recipe / labels,
        recipe / alignment,
        recipe / inputs,
        [recipe / hmms],
        recipe / "exp/network",
        TrainingOptions(**options),
        init=recipe.file("init"),
        noise=recipe.file("noise"),
        data=recipe / "data/train",
        encoder=encoder,
        nj=recipe.nj,
    )
