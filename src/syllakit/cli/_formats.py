"""Timed labels as TextGrid, MLF or CTM."""

import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from syllakit.htk.labels import TICKS_PER_SECOND, Label, format_mlf
from syllakit.model.results import Interval


class Tiers(NamedTuple):
    """One recording's labels. MLF and CTM have one level, and take the first tier."""

    audio: str
    duration: float
    tiers: dict[str, list[Interval]]

    @property
    def first(self) -> list[Interval]:
        return next(iter(self.tiers.values()))


def _textgrid(labels: Tiers) -> str:
    from praatio import textgrid

    grid = textgrid.Textgrid(0, labels.duration)
    for name, intervals in labels.tiers.items():
        entries = [(each.start, each.end, each.label) for each in intervals]
        grid.addTier(textgrid.IntervalTier(name, entries, 0, labels.duration))
    with tempfile.TemporaryDirectory() as folder:  # praatio writes to named files only.
        path = Path(folder, "grid")
        grid.save(str(path), "long_textgrid", includeBlankSpaces=True)
        return path.read_text(encoding="utf-8")


def timed_labels(intervals: list[Interval]) -> list[Label]:
    return [
        Label(each.label, round(each.start * TICKS_PER_SECOND), round(each.end * TICKS_PER_SECOND))
        for each in intervals
    ]


def _mlf(labels: Tiers) -> str:
    return format_mlf({f"*/{Path(labels.audio).stem}.lab": [timed_labels(labels.first)]})


def _ctm(labels: Tiers) -> str:
    name = "_".join(Path(labels.audio).stem.split())
    return "".join(
        f"{name} 1 {each.start:.3f} {each.end - each.start:.3f} {'_'.join(each.label.split())}\n"
        for each in labels.first
    )


FORMATS: dict[str, Callable[[Tiers], str]] = {"textgrid": _textgrid, "mlf": _mlf, "ctm": _ctm}
