"""Cut words at silences and phonemes at spectral jumps, and take the nearest PLP template (3, 4)."""

from typing import Any

from syllakit.recipes._runner.stages import Recipe
from syllakit.recipes.tamil_lm._systems import TEMPLATES, TRAINED, measure_with_boundaries, tuned
from syllakit.steps.train_templates import train_templates

NEEDS = ["demo", "data", "exp/alignment", *TRAINED]
MAKES = ["exp/templates"]
SETTINGS = ["template_set", "templates"]
LAYERS = [TEMPLATES, tuned("templates")]


def run(recipe: Recipe) -> dict[str, Any]:
    data = recipe / "data/train"
    alignment = recipe / "exp/alignment/train"
    model = [recipe / "exp/hmms"]
    train_templates(data, alignment, model, recipe / TEMPLATES, **recipe.config["template_set"], nj=recipe.nj)
    return measure_with_boundaries(recipe, "templates")
