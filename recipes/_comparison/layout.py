"""A comparison as text for a terminal."""

import json
from collections.abc import Iterator, Sequence
from itertools import zip_longest
from typing import Any

from syllakit.recipes._comparison.differences import DEFAULT
from syllakit.tasks.evaluation.intervals import MIN_SPEAKERS

_NONE = "-"
_WIDEST_SETTING = 30  # A longer value is given a line of its own.
_FEW_SPEAKERS = "*"
_SOME_UTTERANCES = "~"


def format_comparison(comparison: dict[str, Any]) -> str:
    """Of what `compare_runs` gives."""
    runs = comparison["runs"]
    names = [f"#{number}" for number in range(1, len(runs) + 1)]
    blocks = [[comparison["recipe"], *_columns([[name, *_run(run)] for name, run in zip(names, runs, strict=True)])]]
    if len(runs) > 1:
        blocks.append(list(_settings(comparison["settings"], names)))
    blocks.append(_figures(comparison["figures"], names))
    blocks.append(list(_notes(comparison, names)))
    return "\n\n".join("\n".join(lines) for lines in blocks if lines)


def _run(run: dict[str, Any]) -> list[str]:
    marks = []
    if run["synthetic"]:
        marks.append("SYNTHETIC speech")
    if not run["finished"]:
        marks.append("UNFINISHED")
    test = f"test: {_count(run['utterances'], 'utterance')}, {_count(run['speakers'], 'speaker')}"
    return [run["work"], run["release"], test, ", ".join(marks)]


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def _settings(settings: dict[str, list[Any]], names: Sequence[str]) -> Iterator[str]:
    if not settings:
        yield "No setting differs."
        return
    yield "Settings that differ"
    shown = {key: [_setting(value) for value in values] for key, values in settings.items()}
    short = {key: cells for key, cells in shown.items() if max(map(len, cells)) <= _WIDEST_SETTING}
    if short:
        yield from _columns([["", *names], *([key, *cells] for key, cells in short.items())])
    for key, cells in shown.items():
        if key not in short:
            yield f"  {key}"
            yield from (f"    {name}  {cell}" for name, cell in zip(names, cells, strict=True))


def _setting(value: Any) -> str:
    if value is None:
        return _NONE
    return value if value and isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def _figures(figures: list[dict[str, Any]], names: Sequence[str]) -> list[str]:
    if not figures:
        return ["There are no figures yet."]
    rows = [["", "", *names, *(f"{name} - {names[0]} [95%]" for name in names[1:])]]
    measure = None
    # The system that every run has as its default is shown once.
    repeated = {(each["measure"], _shared_default(each)) for each in figures}
    for figure in figures:
        if (figure["measure"], figure["system"]) in repeated:
            continue
        title = "" if figure["measure"] == measure else figure["measure"]
        measure = figure["measure"]
        values = [_NONE if value is None else f"{value:.2f}" for value in figure["values"]]
        rows.append([title, _system(figure), *values, *map(_difference, figure["differences"][1:])])
    return ["Figures on test", *_columns(rows, right=range(2, 2 + len(names)))]


def _shared_default(figure: dict[str, Any]) -> str | None:
    systems = set(figure.get("systems", []))
    return systems.pop() if len(systems) == 1 else None


def _system(figure: dict[str, Any]) -> str:
    if figure["system"] != DEFAULT:
        return figure["system"]
    systems = _shared_default(figure) or ", ".join(system or _NONE for system in figure["systems"])
    return f"{DEFAULT}: {systems}"


def _difference(difference: dict[str, Any] | None) -> str:
    if not difference or difference["points"] is None:
        return ""
    cell = f"{difference['points']:+6.2f}"
    if difference["points_95"]:
        low, high = difference["points_95"]
        cell += f" [{low:+.2f}, {high:+.2f}]"
        if difference["resampled"] == "utterances":
            cell += _FEW_SPEAKERS
    if not difference["same_test"]:
        cell += f" {_SOME_UTTERANCES}{difference['utterances']}"
    return cell


def _notes(comparison: dict[str, Any], names: Sequence[str]) -> Iterator[str]:
    runs = comparison["runs"]
    stages = dict.fromkeys(stage for run in runs for stage in run["stages"])
    resampled = set()
    for place, (name, run) in enumerate(zip(names, runs, strict=True)):
        if lacking := [stage for stage in stages if stage not in run["stages"] and stage != "demo"]:
            yield f"{name} lacks these stages: {', '.join(lacking)}."
        differences = [each["differences"][place] for each in comparison["figures"] if each["differences"][place]]
        resampled |= {each["resampled"] for each in differences if each["points_95"]}
        if differences and all(each["points"] is None for each in differences):
            yield f"{name} shares no test utterance with {names[0]}, so their figures are not comparable."
        elif not all(each["same_test"] for each in differences):
            yield (
                f"{_SOME_UTTERANCES}N {name} and {names[0]} have different test sets or references there: "
                "compare only the difference, which is over the N utterances that they share."
            )
    if "speakers" in resampled:
        yield "The intervals are paired, and resample speakers."
    if "utterances" in resampled:
        yield (
            f"{_FEW_SPEAKERS} With fewer than {MIN_SPEAKERS} speakers, utterances are resampled: "
            "the interval holds for these speakers alone."
        )
    if any(run["synthetic"] for run in runs):
        yield "Figures from synthetic speech say only that the pipeline works."


def _columns(rows: Sequence[Sequence[str]], right: Sequence[int] = ()) -> list[str]:
    """Indented lines, with the cells padded to columns. Those numbered in `right` are set flush right."""
    widths = [max(map(len, column)) for column in zip_longest(*rows, fillvalue="")]
    lines = []
    for row in rows:
        cells = [cell.rjust(widths[at]) if at in right else cell.ljust(widths[at]) for at, cell in enumerate(row)]
        lines.append(f"  {'  '.join(cells)}".rstrip())
    return lines
