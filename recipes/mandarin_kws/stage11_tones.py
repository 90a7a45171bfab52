"""Train and test the tone network (chapter 4)."""

from typing import Any

from syllakit.recipes._runner.stages import Recipe
from syllakit.steps.score_tones import score_tones
from syllakit.steps.train_tones import train_tones

NEEDS = ["exp/labels", "exp/alignment", "exp/pitch", "exp/hmms"]
MAKES = ["exp/tone_network"]
SETTINGS = ["tones"]
LAYERS = ["exp/tone_network/train"]


def run(recipe: Recipe) -> dict[str, Any]:
    labels, alignment, pitch = recipe.layers("exp/labels", "exp/alignment", "exp/pitch")
    hmms = recipe / "exp/hmms"
    tones = recipe / "exp/tone_network/train"
    train_tones(labels, alignment, pitch, [hmms], tones, **recipe.config["tones"], nj=recipe.nj)
    labels, alignment, pitch, score = recipe.folders("test", "labels", "alignment", "pitch", "tone_network")
    accuracy, confusion = score_tones(labels, alignment, pitch, [hmms, tones], score, nj=recipe.nj)
    return {"tone_accuracy": accuracy, "tone_confusion": confusion}
