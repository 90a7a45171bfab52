"""Make the system with fewer word and phoneme errors on dev the default, and calibrate the HMMs' keywords."""

from typing import Any

from syllakit.acoustics.model.folder import write_settings
from syllakit.acoustics.model.scorers import GAUSSIAN
from syllakit.base.io.files import read_json
from syllakit.recipes._runner.stages import Recipe
from syllakit.recipes._verification import calibrate
from syllakit.steps.decode_sentences import SCORES, sentence_quality

NEEDS = ["exp/correction", "exp/hmm_search"]
MAKES = LAYERS = ["exp/best"]
SETTINGS = ["verification"]


def run(recipe: Recipe) -> dict[str, Any]:
    def scores(system: str, split: str) -> dict[str, Any]:
        return read_json(recipe / f"exp/{system}/{split}" / SCORES)

    best = max(["hmm_search", "correction"], key=lambda system: sentence_quality(scores(system, "dev")))
    write_settings(recipe / "exp/best", {"sentences": {"system": best}})
    calibrate(recipe, recipe.layers("exp/hmms", "exp/best"), GAUSSIAN)
    shown = ("phoneme_accuracy", "word_error_rate", "word_error_rate_in_vocabulary")
    return {"system": best} | {name: scores(best, "test")[name] for name in shown}
