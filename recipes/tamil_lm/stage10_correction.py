"""Correct words by the model of stems and endings (5.2, eqs. 6 to 9), and set bigram against trigram (Table 6)."""

from typing import Any

from syllakit.base.io.files import read_json
from syllakit.recipes._runner.stages import Recipe
from syllakit.recipes.tamil_lm._systems import TRAINED, measure, tuned
from syllakit.steps.decode_sentences import SCORES

NEEDS = ["data", "exp/templates", "exp/segmentation", "exp/recognition", "exp/syllables", *TRAINED]
MAKES = ["exp/correction"]
SETTINGS = ["correction"]
LAYERS = [tuned("correction")]

_ORDERS = {"bigram": 2, "trigram": 3}


def run(recipe: Recipe) -> dict[str, Any]:
    folder = recipe / "exp/correction"
    # Table 6 is of the model of stems and endings alone.
    alone = {
        folder / name: {"order": order, "ngram_share": 0.0, "hybrid_share": 0.0} for name, order in _ORDERS.items()
    }
    results = measure(recipe, "correction", variants=alone)
    errors = {name: read_json(folder / name / SCORES)["word_error_rate"] for name in _ORDERS}
    return results | {"word_error_rate_by_order": errors}
