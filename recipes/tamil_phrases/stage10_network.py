"""With --neural: train the network on the phonemes' alignments."""

from syllakit.acoustics.model.folder import PHONEMES, ModelFolder, write_settings
from syllakit.recipes._network_stage import SETTINGS, WITH, check, train
from syllakit.recipes._runner.stages import Recipe

__all__ = ["SETTINGS", "WITH", "check"]

NEEDS = ["exp/phonemes/labels", "exp/phonemes/alignment", "exp/inputs/train", "exp/phonemes/hmms"]
MAKES = ["exp/network", "exp/phoneme_model"]
LAYERS = ["exp/phoneme_model"]


def run(recipe: Recipe) -> None:
    train(recipe, *NEEDS)
    ModelFolder(recipe.layers("exp/phonemes/hmms", "exp/network")).export(recipe / "exp/phoneme_model" / PHONEMES, {})
    write_settings(recipe / "exp/phoneme_model", {})
