"""Calibrating a scorer's keywords on dev, which is the same in every recipe."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from syllakit.recipes._runner.stages import Recipe
from syllakit.steps.calibrate_spotting import calibrate_spotting


def calibrate(recipe: Recipe, model: Sequence[Path], scorer: str, **options: Any) -> bool:
    """The result is added to the model's last layer. Gives whether dev was enough for one."""
    options |= recipe.config["verification"]
    return calibrate_spotting(recipe / "data/dev", model, model[-1], scorer=scorer, **options, nj=recipe.nj)
