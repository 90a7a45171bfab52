"""Training the network, which is the same in every recipe but for the HMMs whose alignments it learns from."""

from syllakit.model.scorers import NETWORK
from syllakit.neural.options import TrainingOptions
from syllakit.recipes._runner.stages import Recipe
from syllakit.steps.train_network import require_torch, train_network

SETTINGS = ["network", "init", "noise"]
WITH = "neural"


def check(recipe: Recipe) -> None:
    if not (recipe / "exp/network" / NETWORK).exists():
        require_torch()


def train(recipe: Recipe, labels: str, alignment: str, inputs: str, hmms: str) -> None:
    """From these folders of the work directory, make exp/network."""
    train_network(
        recipe / labels,
        recipe / alignment,
        recipe / inputs,
        [recipe / hmms],
        recipe / "exp/network",
        TrainingOptions(**recipe.config["network"]),
        init=recipe.file("init"),
        noise=recipe.file("noise"),
        data=recipe / "data/train",
        nj=recipe.nj,
    )
