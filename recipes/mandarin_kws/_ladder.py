"""Measuring the systems of --tied on free syllables."""

from pathlib import Path
from typing import Any

from syllakit.recipes._runner.stages import Recipe
from syllakit.recipes._tied_stages import ADAPTED_FEATURES, RUNGS, SAT_BY_SPEAKER, describe, trained
from syllakit.steps.decode_loop import decode_loop, tuned_accuracy

CORPUS = ["exp/labels", "exp/features", "exp/hmms"]
SPOTTING = ("exp/tied_spot/search", "exp/tied_spot/dev")  # The layers with the best rung's settings for keywords.


def tune(recipe: Recipe, system: str) -> None:
    """Choose the penalty on dev."""
    labels, features, tuned = _folders(recipe, system, "dev")
    model = [recipe / "exp/hmms", *trained(recipe, system)]
    decode_loop(labels, features, model, tuned, **recipe.config["tied_syllables"], nj=recipe.nj)


def measure(recipe: Recipe, system: str) -> dict[str, Any]:
    """Its row of the ladder, from test."""
    labels, features, decode = _folders(recipe, system, "test")
    model = [recipe / "exp/hmms", *trained(recipe, system), *recipe.folders("dev", system)]
    counts = decode_loop(labels, features, model, decode, nj=recipe.nj)
    return describe(recipe, system, decode) | {"syllable_accuracy": round(counts.accuracy, 2)}


def _folders(recipe: Recipe, system: str, split: str) -> list[Path]:
    return recipe.folders(split, "labels", ADAPTED_FEATURES if system == SAT_BY_SPEAKER else "features", system)


def dev_accuracy(recipe: Recipe, system: str) -> float:
    return tuned_accuracy(recipe / "exp" / system / "dev")


def best_rung(recipe: Recipe) -> str:
    """On dev, a recording at a time. Among equals it is the highest."""
    return max(reversed(RUNGS), key=lambda rung: dev_accuracy(recipe, rung))
