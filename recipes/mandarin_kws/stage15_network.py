"""With --neural: train the network on the HMMs' alignments, to score states and tones."""

from syllakit.model.scorers import NETWORK
from syllakit.neural.options import TrainingOptions
from syllakit.recipes._runner.stages import Recipe
from syllakit.steps.train_network import require_torch, train_network

NEEDS = ["exp/labels/train", "exp/alignment/train", "exp/inputs/train", "exp/hmms"]
MAKES = LAYERS = ["exp/network"]
SETTINGS = ["network"]
WITH = "neural"


def check(recipe: Recipe) -> None:
    if not (recipe / "exp/network" / NETWORK).exists():
        require_torch()


def run(recipe: Recipe) -> None:
    labels, alignment, inputs, hmms, network = recipe.layers(*NEEDS, *MAKES)
    options = TrainingOptions(**recipe.config["network"])
    train_network(labels, alignment, inputs, [hmms], network, options, nj=recipe.nj)
