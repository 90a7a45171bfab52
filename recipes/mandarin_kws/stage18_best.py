"""Count misses against false alarms, and make the scorer with fewer syllable errors on dev the default."""

from typing import Any

from syllakit.acoustics.model.folder import write_settings
from syllakit.acoustics.model.scorers import GAUSSIAN, NEURAL
from syllakit.recipes._runner.stages import Recipe
from syllakit.recipes.mandarin_kws._trials import trial_inputs
from syllakit.steps.decode_loop import tuned_accuracy
from syllakit.steps.score_detection import score_detection

NEEDS = [
    "exp/trials",
    "exp/features",
    "exp/syllables",
    "exp/tone_network",
    "exp/tone",
    "exp/neural_loop",
    "exp/neural_spot",
]
MAKES = LAYERS = ["exp/best"]
SETTINGS = ["neural"]

_FOLDERS = {GAUSSIAN: ("syllables", "tone"), NEURAL: ("neural_loop", "neural_spot")}
_HEADLINES = ("syllable_accuracy", "tone_accuracy", "keyword_top1", "keyword_top10")


def run(recipe: Recipe) -> dict[str, Any]:
    scorers, (trials, _, features) = [GAUSSIAN, *[NEURAL] * recipe.config["neural"]], trial_inputs(recipe, "test")
    detection = {
        name: score_detection(trials, features, *recipe.folders("test", _FOLDERS[name][1])) for name in scorers
    }
    best = max(scorers, key=lambda name: tuned_accuracy(*recipe.folders("dev", _FOLDERS[name][0])))
    write_settings(recipe / "exp/best", {"scorer": best})
    own = recipe.results["neural"] if best == NEURAL else recipe.results
    figures = {name: own[name] for name in _HEADLINES} | {
        "keyword_found_at_5pct": detection[best]["keyword_found_at_5pct"]
    }
    return {"best": {"scorer": best} | figures, "detection": detection}
