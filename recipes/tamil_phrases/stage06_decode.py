"""Tune both decoders on dev with MFCC, LPCC and both; test them, and make the best on dev the default (3, Table 7)."""

from pathlib import Path
from typing import Any, NamedTuple

from syllakit.datadir import SKIPPED
from syllakit.io.files import copy_file
from syllakit.model.folder import SETTINGS as MODEL_SETTINGS
from syllakit.model.folder import ModelFolder, write_settings
from syllakit.recipes._runner.stages import Recipe
from syllakit.steps._phrase_scores import Accuracy
from syllakit.steps.decode_phrases import decode_phrases

NEEDS = ["data", "exp/phrases", "exp/hmms"]
MAKES = ["exp/decode"]
SETTINGS = ["tree", "segments"]
LAYERS = ["exp/decode/best"]


class _Outcome(NamedTuple):
    dev: Accuracy
    test: Accuracy


def run(recipe: Recipe) -> dict[str, Any]:
    outcomes, decoders = {}, {}
    for decoder in ("tree", "segments"):
        outcomes[decoder], decoders[decoder] = _compare_feature_sets(recipe, decoder)
    best = "tree"
    # Single syllables say nothing of how a decoder copes with phrases.
    if set(outcomes["tree"].dev.by_length) != {"1"}:
        best = max(outcomes, key=lambda decoder: outcomes[decoder].dev.overall)
    write_settings(recipe / "exp/decode/best", ModelFolder([recipe / f"exp/decode/{best}/dev"]).settings)
    return {
        "phrase_accuracy": outcomes[best].test.overall,
        "phrase_accuracy_by_length": outcomes[best].test.by_length,
        "decoder": best,
        "decoders": decoders,
    }


def _compare_feature_sets(recipe: Recipe, decoder: str) -> tuple[_Outcome, dict[str, Any]]:
    """The outcome of the best of those that the settings allow, and the decoder's part of results.json."""
    folder, allowed = recipe / "exp/decode" / decoder, recipe.config[decoder]["second_weights"]
    weights = {"both": [each for each in allowed if 0 < each < 1] or [0.5], "mfcc": [0.0], "lpcc": [1.0]}
    outcomes = {name: _tune_and_test(recipe, decoder, own, folder / name) for name, own in weights.items()}
    choices = [name for name, own in weights.items() if own[0] in allowed] or ["both"]
    best = max(choices, key=lambda name: outcomes[name].dev.overall)
    for split in ("dev", "test"):
        for name in ("hypotheses.tsv", "tuning.tsv", MODEL_SETTINGS, SKIPPED):
            copy_file(folder / best / split / name, folder / split / name)
    figures = {name: {"dev": each.dev.overall, "test": each.test.overall} for name, each in outcomes.items()}
    chosen = figures[best] | {"by_length": outcomes[best].test.by_length, "features": best, "by_features": figures}
    return outcomes[best], chosen


def _tune_and_test(recipe: Recipe, decoder: str, weights: list[float], folder: Path) -> _Outcome:
    model, settings = [recipe / "exp/hmms/classes"], recipe.config[decoder] | {"second_weights": weights}
    data, phrases = recipe.layers("data", "exp/phrases")
    dev = decode_phrases(
        data / "dev", phrases / "dev.txt", model, folder / "dev", decoder=decoder, **settings, nj=recipe.nj
    )
    test = decode_phrases(data / "test", phrases / "test.txt", [*model, folder / "dev"], folder / "test", nj=recipe.nj)
    return _Outcome(dev, test)
