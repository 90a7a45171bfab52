"""With --neural: put the network behind the phrase tree, and make it the default unless it is worse on dev."""

from pathlib import Path
from typing import Any

from syllakit.acoustics.model.folder import write_settings
from syllakit.acoustics.model.scorers import GAUSSIAN, NEURAL
from syllakit.recipes._runner.stages import Recipe
from syllakit.recipes._verification import calibrate
from syllakit.steps._phrase_scores import Accuracy
from syllakit.steps.decode_neural_phrases import decode_neural_phrases
from syllakit.steps.tune_neural_phrases import tune_neural_phrases
from syllakit.steps.tune_word_spotting import tune_word_spotting

NEEDS = ["data", "exp/phrases", "exp/decode", "exp/phoneme_model"]
MAKES = ["exp/neural_decode"]
SETTINGS = ["neural_phrases", "neural_spotting", "verification"]
LAYERS = ["exp/neural_decode/phrases", "exp/neural_decode/keywords", "exp/neural_decode/best"]
WITH = "neural"


def run(recipe: Recipe) -> dict[str, Any]:
    trained = recipe / "exp/phoneme_model"
    phrases, keywords, choice = recipe.layers(*LAYERS)
    dev_data = recipe / "data/dev"
    dev_list = recipe / "exp/phrases/dev.txt"
    tune_neural_phrases(dev_data, dev_list, [trained], phrases, **recipe.config["neural_phrases"], nj=recipe.nj)
    tune_word_spotting(dev_data, dev_list, [trained], keywords, **recipe.config["neural_spotting"], nj=recipe.nj)
    calibrate(recipe, [trained, keywords], NEURAL)

    dev = _decode(recipe, "dev", [trained, phrases])
    test = _decode(recipe, "test", [trained, phrases])
    best = NEURAL if _is_better(recipe, dev) else GAUSSIAN
    write_settings(choice, {"scorer": best})
    neural = {"phrase_accuracy": test.overall, "phrase_accuracy_by_length": test.by_length}
    gaussian = {name: recipe.results[name] for name in neural}
    return {
        "neural": neural | {"dev": dev.overall},
        "best": {"scorer": best} | (neural if best == NEURAL else gaussian),
    }


def _decode(recipe: Recipe, split: str, model: list[Path]) -> Accuracy:
    phrases = recipe / f"exp/phrases/{split}.txt"
    decode = recipe / "exp/neural_decode" / split
    return decode_neural_phrases(recipe / "data" / split, phrases, model, decode, nj=recipe.nj)


def _is_better(recipe: Recipe, dev: Accuracy) -> bool:
    """Single syllables say nothing of phrases. There the network is better if it had heard phrases before."""
    if set(dev.by_length) == {"1"}:
        return bool(recipe.config["init"])
    return dev.overall >= recipe.results["decoders"][recipe.results["decoder"]]["dev"]
