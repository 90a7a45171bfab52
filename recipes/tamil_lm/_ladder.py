"""Measuring the systems of --tied on words, in the one search with the morpheme model."""

from typing import Any

from syllakit.base.io.files import read_json
from syllakit.recipes._runner.stages import Recipe
from syllakit.recipes._tied_stages import ADAPTED_FEATURES, SAT_BY_SPEAKER, describe, trained
from syllakit.recipes.tamil_lm._systems import TRAINED
from syllakit.steps.decode_sentences import SCORES, decode_sentences
from syllakit.tasks.sentence_recognition.recogniser import HMM_SEARCH

CORPUS = ["data", "exp/labels", "exp/features", *TRAINED]
HEADLINES = ("phoneme_accuracy", "word_error_rate", "word_error_rate_in_vocabulary")


def measure(recipe: Recipe, system: str) -> dict[str, Any]:
    """Tune it on dev, and give its row of the ladder, from test."""
    model = [*recipe.layers(*TRAINED), *trained(recipe, system)]
    settings = recipe.config["tied_search"]
    limit = recipe.config["features"]["max_seconds"]
    for split in ("dev", "test"):
        data = recipe / "data" / split
        adapted, decode = recipe.folders(split, ADAPTED_FEATURES, system)
        features = adapted if system == SAT_BY_SPEAKER else None
        decode_sentences(data, model, decode, HMM_SEARCH, settings, features=features, max_seconds=limit, nj=recipe.nj)
        model = [*model, decode]
        settings = None
    return row(recipe, system, system)


def row(recipe: Recipe, system: str, folder: str) -> dict[str, Any]:
    figures = scores(recipe, folder, "test")
    return describe(recipe, system, recipe / f"exp/{folder}/test") | {name: figures[name] for name in HEADLINES}


def scores(recipe: Recipe, folder: str, split: str) -> dict[str, Any]:
    return read_json(recipe / "exp" / folder / split / SCORES)
