"""Tune both decoders on dev with MFCC, LPCC and both; test them, and make the best on dev the default (3, Table 7)."""

from typing import Any, NamedTuple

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


class _System(NamedTuple):
    decoder: str
    features: str


def run(recipe: Recipe) -> dict[str, Any]:
    systems = [_System(decoder, features) for decoder in DECODERS for features in _FEATURES]
    on_dev = _decodings(recipe, "dev")
    tuned = on_dev.tune([_setup(recipe, system) for system in systems])
    on_test = _decodings(recipe, "test")
    tested = on_test.tune([Setup(decoding.settings, grid={}) for decoding in tuned])
    dev = dict(zip(systems, tuned, strict=True))
    test = dict(zip(systems, tested, strict=True))

    winners = {decoder: _best_system(recipe, decoder, dev) for decoder in DECODERS}
    folders = {f"{system.decoder}/{system.features}": system for system in systems} | winners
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
        "decoder": best.decoder,
        "decoders": {decoder: _figures(winner, dev, test) for decoder, winner in winners.items()},
    }


def _decodings(recipe: Recipe, split: str) -> PhraseDecodings:
    phrases = recipe / f"exp/phrases/{split}.txt"
    return PhraseDecodings(recipe / "data" / split, phrases, [recipe / "exp/hmms/classes"], recipe.nj)


def _lpcc_shares(recipe: Recipe, system: _System) -> list[float]:
    """Those to try."""
    if system.features == "mfcc":
        return [0.0]
    if system.features == "lpcc":
        return [1.0]
    return [share for share in recipe.config[system.decoder]["second_weights"] if 0 < share < 1] or [0.5]


def _setup(recipe: Recipe, system: _System) -> Setup:
    settings = recipe.config[system.decoder] | {"second_weights": _lpcc_shares(recipe, system)}
    return Setup.of(system.decoder, **settings)


def _best_system(recipe: Recipe, decoder: str, dev: dict[_System, Decoding]) -> _System:
    """Of those that the decoder's settings allow."""
    shares = recipe.config[decoder]["second_weights"]
    allowed = [system for system in dev if system.decoder == decoder and _lpcc_shares(recipe, system)[0] in shares]
    return max(allowed, key=lambda system: dev[system].accuracy.overall, default=_System(decoder, "both"))


def _figures(winner: _System, dev: dict[_System, Decoding], test: dict[_System, Decoding]) -> dict[str, Any]:
    """A decoder's part of results.json."""
    by_features = {
        system.features: {"dev": dev[system].accuracy.overall, "test": test[system].accuracy.overall}
        for system in dev
        if system.decoder == winner.decoder
    }
    return by_features[winner.features] | {
        "by_length": test[winner].accuracy.by_length,
        "features": winner.features,
        "by_features": by_features,
    }
