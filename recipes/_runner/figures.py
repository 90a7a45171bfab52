"""The figures of results.json, each with the stored hypotheses that it was counted from.

Each recipe's `_figures.py` has `figures(work, results)`, which lists them; `LABELS`, the tables by label that the
recipe writes; and `HEADLINE`, a key of results.json that only a finished run has.
"""

import importlib
from collections.abc import Callable, Iterator
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

from syllakit.base.io.tables import read_table
from syllakit.tasks.evaluation.edits import Pair

Pairs = dict[str, list[Pair]]  # By utterance: each label that was said, beside the one that was heard for it.


class Figure(NamedTuple):
    system: str
    measure: str
    value: float | None  # As results.json has it.
    read_pairs: Callable[[], Pairs] | None = None  # None if its stage stored the total alone.
    is_default: bool = False  # Whether model/ uses this system for this measure.


def recipe_figures(recipe: str) -> ModuleType:
    return importlib.import_module(f"syllakit.recipes.{recipe}._figures")


def read_hypotheses(decode: Path) -> Iterator[dict[str, str]]:
    """The rows that the steps for phrases and for sentences store. An utterance that failed has nothing `heard`."""
    for row in read_table(decode / "hypotheses.tsv", ["utterance", "said", "heard"]):
        yield row.cells


def ladder(results: dict[str, Any]) -> list[dict[str, Any]]:
    """The systems of the ladder of tied models, from the simplest up."""
    return results.get("tied", {}).get("ladder", [])


def default_rung(results: dict[str, Any]) -> dict[str, Any] | None:
    """The system of the ladder that model/ uses, if it uses one."""
    return next((rung for rung in ladder(results) if rung["name"] == results["tied"].get("default")), None)


def rung_name(rung: dict[str, Any]) -> str:
    return f"tied/{rung['name']}"
