"""Make the system with fewer word and phoneme errors on dev the one that `syllakit recognize` uses."""

from typing import Any

from syllakit.io.files import read_json
from syllakit.model.folder import write_settings
from syllakit.recipes._runner.stages import Recipe
from syllakit.steps.decode_sentences import SCORES, sentence_quality

NEEDS = ["exp/correction", "exp/hmm_search"]
MAKES = LAYERS = ["exp/best"]
SETTINGS: list[str] = []


def run(recipe: Recipe) -> dict[str, Any]:
    def scores(system: str, split: str) -> dict[str, Any]:
        return read_json(recipe / f"exp/{system}/{split}" / SCORES)

    best = max(["hmm_search", "correction"], key=lambda system: sentence_quality(scores(system, "dev")))
    write_settings(recipe / "exp/best", {"sentences": {"system": best}})
    shown = ("phoneme_accuracy", "word_error_rate", "word_error_rate_in_vocabulary")
    return {"system": best} | {name: scores(best, "test")[name] for name in shown}
