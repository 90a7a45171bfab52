"""What the decoding stages share: tuning a system on dev, and measuring it on test."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from syllakit.base.io.settings import Settings
from syllakit.local.make_tamil_lm_demo import BOUNDARIES
from syllakit.recipes._runner.stages import Recipe
from syllakit.steps.decode_sentences import decode_sentences, decode_variants
from syllakit.steps.score_boundaries import score_boundaries
from syllakit.tasks.sentence_recognition.recogniser import NEURAL_SEARCH, PHASES

TRAINED = ["exp/lm", "exp/hmms"]
TEMPLATES = "exp/templates/train"


def tuned(system: str) -> str:
    return f"exp/{system}/dev"


def model_before(recipe: Recipe, system: str) -> list[Path]:
    """The layers that a system builds on."""
    if system in PHASES:
        return recipe.layers(*TRAINED, TEMPLATES, *map(tuned, list(PHASES)[: list(PHASES).index(system)]))
    return recipe.layers(*TRAINED, "exp/network") if system == NEURAL_SEARCH else recipe.layers(*TRAINED)


def measure(
    recipe: Recipe, system: str, *, is_phase: bool = True, variants: Mapping[Path, Settings] | None = None
) -> dict[str, Any]:
    """The system's part of results.json. `variants` of the tuned settings decode test too, each into its folder."""
    model, layer = model_before(recipe, system), recipe / tuned(system)
    options = {"max_seconds": recipe.config["features"]["max_seconds"], "nj": recipe.nj}
    dev = decode_sentences(recipe / "data/dev", model, layer, system, recipe.config[system], **options)
    own = recipe / f"exp/{system}/test"
    test = decode_variants(recipe / "data/test", [*model, layer], {own: {}, **(variants or {})}, system, **options)[own]
    figures = test | {"dev": {name: dev[name] for name in ("phoneme_accuracy", "word_error_rate")}}
    return {
        "phoneme_accuracy_by_phase": {system: test["phoneme_accuracy"]} if is_phase else {},
        "systems": {system: figures},
    }


def measure_with_boundaries(recipe: Recipe, system: str) -> dict[str, Any]:
    results = measure(recipe, system)
    times = next((path for corpus in recipe.corpora if (path := corpus / BOUNDARIES).exists()), None)
    decode, alignment = recipe.folders("test", system, "alignment")
    figures = score_boundaries(recipe / "data/test", decode, alignment, [recipe / "exp/hmms"], times=times)
    return results | {"boundaries": {system: figures}}
