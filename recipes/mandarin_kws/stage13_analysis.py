"""Compare the three systems, and sort their errors (2.4, chapter 5)."""

from typing import Any

from syllakit.recipes._runner.stages import Recipe
from syllakit.recipes.mandarin_kws._trials import trial_inputs
from syllakit.steps.analyse_keywords import analyse_keywords

NEEDS = ["exp/trials", "exp/labels", "exp/alignment", "exp/hmms", "exp/base", "exp/duration", "exp/tone"]
MAKES = ["exp/analysis"]
SETTINGS: list[str] = []


def run(recipe: Recipe) -> dict[str, Any]:
    trials, keywords, _ = trial_inputs(recipe, "test")
    labels, alignment, *systems = recipe.folders("test", "labels", "alignment", "base", "duration", "tone")
    return analyse_keywords(
        trials, keywords, labels, alignment, systems, recipe / "exp/analysis", model=[recipe / "exp/hmms"]
    )
