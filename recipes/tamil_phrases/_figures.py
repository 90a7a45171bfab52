"""This recipe's figures, and where the hypotheses behind them are."""

from collections.abc import Callable, Iterator
from functools import cache, partial
from pathlib import Path
from typing import Any

from syllakit.acoustics.model.scorers import NEURAL
from syllakit.language.language import load_language
from syllakit.recipes._runner.figures import Figure, Pairs, read_hypotheses

LABELS = ("phrase",)
HEADLINE = "phrase_accuracy"


def figures(work: Path, results: dict[str, Any]) -> Iterator[Figure]:
    if "decoders" not in results:
        return
    normalise = cache(load_language(work / "exp/lang").normalise)
    default = NEURAL if results.get("best", {}).get("scorer") == NEURAL else results["decoder"]

    def figure(system: str, value: float, folder: str) -> Figure:
        read = partial(_phrase_pairs, work / "exp" / folder / "test", normalise)
        return Figure(system, "phrase_accuracy", value, read, system == default)

    for decoder, own in results["decoders"].items():
        yield figure(decoder, own["test"], f"decode/{decoder}")
        for features, splits in own.get("by_features", {}).items():
            yield figure(f"{decoder}/{features}", splits["test"], f"decode/{decoder}/{features}")
    for count, own in results.get("phrase_accuracy_by_rounds", {}).items():
        yield figure(f"rounds/{count}", own["phrase_accuracy"], f"rounds/{count}")
    if "neural" in results:
        yield figure(NEURAL, results["neural"]["phrase_accuracy"], "neural_decode")


def _phrase_pairs(decode: Path, normalise: Callable[[str], str]) -> Pairs:
    return {row["utterance"]: [(normalise(row["said"]), normalise(row["heard"]))] for row in read_hypotheses(decode)}
