"""With --neural: train the network on the HMMs' alignments, to score states and tones."""

from syllakit.recipes._network_stage import SETTINGS, WITH, check, train
from syllakit.recipes._runner.stages import Recipe

__all__ = ["SETTINGS", "WITH", "check"]

NEEDS = ["exp/labels/train", "exp/alignment/train", "exp/inputs/train", "exp/hmms"]
MAKES = LAYERS = ["exp/network"]


def run(recipe: Recipe) -> None:
    train(recipe, *NEEDS)
