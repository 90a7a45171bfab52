"""Recognise free syllables, with the penalty tuned on dev (2.3)."""

from typing import Any

from syllakit.recipes._runner.stages import Recipe
from syllakit.steps.decode_loop import decode_loop

NEEDS = ["exp/labels", "exp/features", "exp/hmms"]
MAKES = ["exp/syllables"]
SETTINGS = ["syllables"]
LAYERS = ["exp/syllables/dev"]


def run(recipe: Recipe) -> dict[str, Any]:
    hmms = recipe / "exp/hmms"
    labels, features, tuned = recipe.folders("dev", "labels", "features", "syllables")
    decode_loop(labels, features, [hmms], tuned, **recipe.config["syllables"], nj=recipe.nj)
    labels, features, decode = recipe.folders("test", "labels", "features", "syllables")
    counts = decode_loop(labels, features, [hmms, tuned], decode, nj=recipe.nj)
    return {"syllable_accuracy": round(counts.accuracy, 2), "syllable_counts": vars(counts)}
