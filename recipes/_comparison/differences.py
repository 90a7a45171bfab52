"""How runs of one recipe differ, in their settings and in their figures. The first run is the baseline."""

from collections.abc import Sequence
from typing import Any

from syllakit.base.io.settings import flatten
from syllakit.recipes._comparison.runs import CONTENT, Run
from syllakit.recipes._runner.config import default_settings
from syllakit.recipes._runner.figures import Figure
from syllakit.recipes._runner.tables import ERROR_RATES, Scores
from syllakit.tasks.evaluation.intervals import paired_difference

DEFAULT = "default"  # Stands for whichever system each run's model/ uses.


def compare_runs(runs: Sequence[Run]) -> dict[str, Any]:
    """What `syllakit compare --json` prints. Each list under `settings` and `figures` has an entry for each run."""
    return {
        "recipe": runs[0].results["recipe"],
        "runs": [_describe(run) for run in runs],
        "settings": _differing_settings(runs),
        "figures": _figures(runs),
    }


def _describe(run: Run) -> dict[str, Any]:
    test = run.results.get("corpus", {}).get("test", {})
    return {
        "work": str(run.work),
        "release": run.release,
        "synthetic": bool(run.results.get("synthetic")),
        "finished": run.is_finished,
        "stages": run.stages,
        "utterances": test.get("utterances", 0),
        "speakers": test.get("speakers", 0),
    }


def _differing_settings(runs: Sequence[Run]) -> dict[str, list[Any]]:
    """A run lacks a setting, shown as None, if it lacks the stage or its release lacked the setting.

    That differs only from a value which is not the default.
    """
    defaults = flatten(default_settings(runs[0].results["recipe"]))
    differing = {}
    for key in dict.fromkeys(key for run in runs for key in run.settings):
        values = [run.settings[key] for run in runs if key in run.settings]
        disagree = any(value != values[0] for value in values)
        only_some = len(values) < len(runs)
        if disagree or (only_some and not _may_be_default(values[0], defaults.get(key))):
            differing[key] = [run.settings.get(key) for run in runs]
    return differing


def _may_be_default(value: Any, default: Any) -> bool:
    if isinstance(value, str) and value.startswith(CONTENT):
        return bool(default)
    return value == default or not (value or default)


def _figures(runs: Sequence[Run]) -> list[dict[str, Any]]:
    named = [_by_name(run) for run in runs]
    names = list(dict.fromkeys(name for own in named for name in own))
    measures = [measure for measure, _ in names]
    names.sort(key=lambda name: (measures.index(name[0]), name[1] != DEFAULT))
    rows = []
    for measure, system in names:
        figures = [own.get((measure, system)) for own in named]
        scores = [run.scores.get(figure) if figure else None for run, figure in zip(runs, figures, strict=True)]
        row = {
            "measure": measure,
            "system": system,
            "values": [figure.value if figure else None for figure in figures],
            "differences": [None, *(_difference(measure, scores[0], own) for own in scores[1:])],
        }
        if system == DEFAULT:
            row["systems"] = [figure.system if figure else None for figure in figures]
        rows.append(row)
    return rows


def _by_name(run: Run) -> dict[tuple[str, str], Figure]:
    named = {(each.measure, each.system): each for each in run.figures}
    return named | {(each.measure, DEFAULT): each for each in run.figures if each.is_default}


def _difference(measure: str, baseline: Scores | None, other: Scores | None) -> dict[str, Any] | None:
    """Over the utterances that have the same id and the same reference in both."""
    if baseline is None or other is None:
        return None
    shared = baseline.utterances.merge(other.utterances, on=["utterance", "said"], suffixes=("", "_other"))
    difference: dict[str, Any] = {
        "utterances": len(shared),
        "same_test": len(shared) == len(baseline.utterances) == len(other.utterances),
    }
    if not shared["count"].sum():
        return difference | {"points": None, "points_95": None, "speakers": 0, "resampled": None}
    more_errors = (shared["errors_other"] - shared["errors"]).to_numpy()
    changes = more_errors if measure in ERROR_RATES else -more_errors
    paired = paired_difference(changes, shared["count"].to_numpy(), shared["speaker"].tolist())
    return difference | {
        "points": round(paired.points, 2),
        "points_95": [round(end, 2) for end in paired.interval] if paired.interval else None,
        "speakers": shared["speaker"].nunique(),
        "resampled": paired.resampled,
    }
