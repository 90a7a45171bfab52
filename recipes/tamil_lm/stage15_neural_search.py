"""With --neural: recognise words with the network, and make it the default scorer if it is better on dev."""

from typing import Any

from syllakit.acoustics.model.folder import write_settings
from syllakit.acoustics.model.scorers import GAUSSIAN, NEURAL
from syllakit.recipes._runner.stages import Recipe
from syllakit.recipes.tamil_lm._systems import TRAINED, measure, tuned
from syllakit.steps.decode_sentences import sentence_quality
from syllakit.tasks.sentence_recognition.recogniser import NEURAL_SEARCH

NEEDS = ["data", "exp/network", "exp/best", "exp/correction", "exp/hmm_search", *TRAINED]
MAKES = ["exp/neural_search"]
SETTINGS = ["neural_search"]
LAYERS = [tuned(NEURAL_SEARCH), "exp/neural_search/best"]
WITH = "neural"

_HEADLINES = ("phoneme_accuracy", "word_error_rate", "word_error_rate_in_vocabulary")


def run(recipe: Recipe) -> dict[str, Any]:
    systems = measure(recipe, NEURAL_SEARCH, is_phase=False)["systems"]
    figures = {NEURAL: systems[NEURAL_SEARCH], GAUSSIAN: recipe.results["systems"][recipe.results["system"]]}
    best = max(figures, key=lambda scorer: sentence_quality(figures[scorer]["dev"]))
    write_settings(recipe / "exp/neural_search/best", {"scorer": best})
    return {
        "systems": systems,
        "neural": {name: figures[NEURAL][name] for name in _HEADLINES},
        "best": {"scorer": best} | {name: figures[best][name] for name in _HEADLINES},
    }
