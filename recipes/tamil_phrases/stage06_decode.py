"""Tune both decoders on dev with MFCC, LPCC and both; test them, and make the best on dev the default (3, Table 7)."""

from typing import Any

from syllakit.acoustics.model.folder import write_settings
from syllakit.acoustics.model.scorers import GAUSSIAN
from syllakit.recipes._runner.stages import Recipe
from syllakit.recipes._verification import calibrate
from syllakit.steps.decode_phrases import Decoding, PhraseDecodings, Setup
from syllakit.tasks.phrase_recognition.recogniser import DECODERS

NEEDS = ["data", "exp/phrases", "exp/hmms"]
MAKES = ["exp/decode"]
SETTINGS = ["tree", "segments", "verification"]
LAYERS = ["exp/decode/best"]

_FEATURES = ("both", "mfcc", "lpcc")
_System = tuple[str, str]  # A decoder, and one of those.


def run(recipe: Recipe) -> dict[str, Any]:
    setups = {(decoder, name): _setup(recipe, decoder, name) for decoder in DECODERS for name in _FEATURES}
    on_dev = _decodings(recipe, "dev")
    dev = dict(zip(setups, on_dev.tune(list(setups.values())), strict=True))
    on_test = _decodings(recipe, "test")
    test = dict(zip(setups, on_test.tune([Setup(each.settings, grid={}) for each in dev.values()]), strict=True))

    winners = {decoder: _best_system(recipe, decoder, dev) for decoder in DECODERS}
    folders = {f"{decoder}/{name}": (decoder, name) for decoder, name in setups} | winners
    for folder, system in folders.items():
        on_dev.write(recipe / "exp/decode" / folder / "dev", dev[system])
        on_test.write(recipe / "exp/decode" / folder / "test", test[system])

    best = winners["tree"]
    # Single syllables say nothing of how a decoder copes with phrases.
    if set(dev[best].accuracy.by_length) != {"1"}:
        best = max(winners.values(), key=lambda system: dev[system].accuracy.overall)
    write_settings(recipe / "exp/decode/best", {"phrases": dev[best].settings})
    calibrate(recipe, recipe.layers("exp/hmms/classes", *LAYERS), GAUSSIAN)
    return {
        "phrase_accuracy": test[best].accuracy.overall,
        "phrase_accuracy_by_length": test[best].accuracy.by_length,
        "decoder": best[0],
        "decoders": {decoder: _figures(winner, dev, test) for decoder, winner in winners.items()},
    }


def _decodings(recipe: Recipe, split: str) -> PhraseDecodings:
    data, phrases, model = recipe.layers(f"data/{split}", f"exp/phrases/{split}.txt", "exp/hmms/classes")
    return PhraseDecodings(data, phrases, [model], recipe.nj)


def _weights(recipe: Recipe, decoder: str, features: str) -> list[float]:
    """The shares of LPCC to try."""
    mixed = [each for each in recipe.config[decoder]["second_weights"] if 0 < each < 1]
    return {"both": mixed or [0.5], "mfcc": [0.0], "lpcc": [1.0]}[features]


def _setup(recipe: Recipe, decoder: str, features: str) -> Setup:
    return Setup.of(decoder, **recipe.config[decoder] | {"second_weights": _weights(recipe, decoder, features)})


def _best_system(recipe: Recipe, decoder: str, dev: dict[_System, Decoding]) -> _System:
    """Of those that the decoder's settings allow."""
    allowed = recipe.config[decoder]["second_weights"]
    choices = [name for name in _FEATURES if _weights(recipe, decoder, name)[0] in allowed] or ["both"]
    return decoder, max(choices, key=lambda name: dev[decoder, name].accuracy.overall)


def _figures(winner: _System, dev: dict[_System, Decoding], test: dict[_System, Decoding]) -> dict[str, Any]:
    """A decoder's part of results.json."""
    decoder, best = winner
    figures = {
        name: {"dev": dev[decoder, name].accuracy.overall, "test": test[decoder, name].accuracy.overall}
        for name in _FEATURES
    }
    return figures[best] | {"by_length": test[winner].accuracy.by_length, "features": best, "by_features": figures}
