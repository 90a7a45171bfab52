"""With --neural: compute the filter-bank and pitch values that the network hears."""

from syllakit.recipes._inputs_stage import MAKES, NEEDS, SETTINGS, WITH, run

__all__ = ["MAKES", "NEEDS", "SETTINGS", "WITH", "run"]
