"""With --neural: recognise free syllables and the tones of aligned ones with the network."""

from typing import Any

from syllakit.acoustics.model.scorers import NEURAL
from syllakit.recipes._runner.stages import Recipe
from syllakit.steps.decode_loop import decode_loop
from syllakit.steps.score_tones import score_tones

NEEDS = ["exp/labels", "exp/alignment", "exp/inputs", "exp/hmms", "exp/network"]
MAKES = ["exp/neural_loop"]
SETTINGS = ["neural_syllables"]
LAYERS = ["exp/neural_loop/dev"]
WITH = "neural"


def run(recipe: Recipe) -> dict[str, Any]:
    model, settings, figures = recipe.layers("exp/hmms", "exp/network"), recipe.config["neural_syllables"], {}
    for split in ("dev", "test"):
        labels, alignment, inputs, decode = recipe.folders(split, "labels", "alignment", "inputs", "neural_loop")
        counts = decode_loop(labels, inputs, model, decode, **settings, scorer=NEURAL, nj=recipe.nj)
        accuracy, confusion = score_tones(labels, alignment, inputs, model, decode, scorer=NEURAL, nj=recipe.nj)
        figures[split] = {"syllable_accuracy": round(counts.accuracy, 2), "tone_accuracy": accuracy}
        model, settings = [*model, decode], {}
    return {"neural": figures["test"] | {"tone_confusion": confusion, "dev": figures["dev"]}}
