"""With --neural: compute the filter-bank and pitch values that the network hears."""

from syllakit.recipes._inputs_stage import MAKES, SETTINGS, WITH, make_inputs
from syllakit.recipes._runner.stages import Recipe
from syllakit.signal.datadir import SPLITS

__all__ = ["MAKES", "SETTINGS", "WITH"]

NEEDS = ["data"]


def run(recipe: Recipe) -> None:
    make_inputs(recipe, SPLITS)
