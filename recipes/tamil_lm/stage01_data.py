"""Recognise the corpus, and prepare the data directories."""

from syllakit.recipes._data_stage import MAKES, NEEDS, SETTINGS, run

__all__ = ["MAKES", "NEEDS", "SETTINGS", "run"]
