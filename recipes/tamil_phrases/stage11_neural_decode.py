"""With --neural: put the network behind the phrase tree, and make it the default unless it is worse on dev."""

from typing import Any

from syllakit.acoustics.model.folder import write_settings
from syllakit.acoustics.model.scorers import GAUSSIAN, NEURAL
from syllakit.recipes._runner.stages import Recipe
from syllakit.recipes._verification import calibrate
from syllakit.steps.decode_neural_phrases import decode_neural_phrases
from syllakit.steps.tune_neural_phrases import tune_neural_phrases
from syllakit.steps.tune_word_spotting import tune_word_spotting

NEEDS = ["data", "exp/phrases", "exp/decode", "exp/phoneme_model"]
MAKES = ["exp/neural_decode"]
SETTINGS = ["neural_phrases", "neural_spotting", "verification"]
LAYERS = ["exp/neural_decode/phrases", "exp/neural_decode/keywords", "exp/neural_decode/best"]
WITH = "neural"


def run(recipe: Recipe) -> dict[str, Any]:
    data, lists, trained = recipe.layers("data", "exp/phrases", "exp/phoneme_model")
    phrases, keywords, choice = recipe.layers(*LAYERS)
    tune_neural_phrases(
        data / "dev", lists / "dev.txt", [trained], phrases, **recipe.config["neural_phrases"], nj=recipe.nj
    )
    tune_word_spotting(
        data / "dev", lists / "dev.txt", [trained], keywords, **recipe.config["neural_spotting"], nj=recipe.nj
    )
    calibrate(recipe, [trained, keywords], NEURAL)
    dev, test = (
        decode_neural_phrases(
            data / split, lists / f"{split}.txt", [trained, phrases], recipe / "exp/neural_decode" / split, nj=recipe.nj
        )
        for split in ("dev", "test")
    )
    figures = {"phrase_accuracy": test.overall, "phrase_accuracy_by_length": test.by_length}
    best = NEURAL if _is_better(recipe, dev.overall, set(dev.by_length)) else GAUSSIAN
    write_settings(choice, {"scorer": best})
    own = figures if best == NEURAL else recipe.results
    return {"neural": figures | {"dev": dev.overall}, "best": {"scorer": best} | {name: own[name] for name in figures}}


def _is_better(recipe: Recipe, accuracy: float, lengths: set[str]) -> bool:
    """Single syllables say nothing of phrases. There the network is better if it had heard phrases before."""
    if lengths == {"1"}:
        return bool(recipe.config["init"])
    return accuracy >= recipe.results["decoders"][recipe.results["decoder"]]["dev"]
