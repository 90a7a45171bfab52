"""Correct words by the model of stems and endings (5.2, eqs. 6 to 9), and set bigram against trigram (Table 6)."""

from typing import Any

from syllakit.recipes._runner.stages import Recipe
from syllakit.recipes.tamil_lm._systems import TRAINED, measure, model_before, tuned
from syllakit.steps.decode_sentences import decode_sentences

NEEDS = ["data", "exp/templates", "exp/segmentation", "exp/recognition", "exp/syllables", *TRAINED]
MAKES = ["exp/correction"]
SETTINGS = ["correction"]
LAYERS = [tuned("correction")]


def run(recipe: Recipe) -> dict[str, Any]:
    results = measure(recipe, "correction")
    model = [*model_before(recipe, "correction"), recipe / tuned("correction")]
    limit, errors = recipe.config["features"]["max_seconds"], {}
    for order, name in [(2, "bigram"), (3, "trigram")]:
        alone = {"order": order, "ngram_share": 0.0, "hybrid_share": 0.0}
        decode = recipe / "exp/correction" / name
        figures = decode_sentences(
            recipe / "data/test", model, decode, "correction", alone, max_seconds=limit, nj=recipe.nj
        )
        errors[name] = figures["word_error_rate"]
    return results | {"word_error_rate_by_order": errors}
