"""Timed labels as TextGrid, MLF, CTM, CSV, subtitles or a lattice."""

import csv
import html
import io
import tempfile
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from syllakit.api.htk_files import as_labels
from syllakit.base.htk.labels import MLF_HEADER, format_mlf
from syllakit.signal.audio.channels import chosen_channel
from syllakit.tasks.common.results import Interval


class Tiers(NamedTuple):
    """One recording's labels. Formats with one level take the first tier."""

    audio: str
    duration: float
    tiers: dict[str, list[Interval]]
    columns: Sequence[dict[str, object]] = ()  # More about each label of the first tier.
    alternatives: Sequence[list[Interval]] = ()  # After the first tier, for an MLF.
    suffix: str = "lab"
    id: str = ""  # Where its file's stem does not tell it from the command's other recordings.
    grid: dict[str, list[Interval]] | None = None  # For a TextGrid, in place of `tiers`.
    subtitles: Sequence[Interval] = ()
    slf: Callable[[str], str] | None = None  # From the recording's name to the text of its lattice.

    @property
    def name(self) -> str:
        return self.id or Path(self.audio).stem

    @property
    def first(self) -> list[tuple[Interval, dict[str, object]]]:
        """The first tier's labels, each with its columns."""
        labels = next(iter(self.tiers.values()))
        return list(zip(labels, self.columns or [{}] * len(labels), strict=True))


def _textgrid(labels: Tiers) -> str:
    from praatio import textgrid

    tiers = labels.grid or labels.tiers
    end = max([labels.duration, *(each.end for own in tiers.values() for each in own)])
    grid = textgrid.Textgrid(0, end)
    for name, intervals in tiers.items():
        lasting = [each for each in intervals if each.end > each.start]  # Praat has no interval of no length.
        for number, layer in enumerate(_without_overlaps(lasting), 1):
            entries = [(each.start, each.end, each.label) for each in layer]
            grid.addTier(textgrid.IntervalTier(f"{name} {number}" if number > 1 else name, entries, 0, end))
    with tempfile.TemporaryDirectory() as folder:  # praatio writes to named files only.
        path = Path(folder, "grid")
        grid.save(str(path), "long_textgrid", includeBlankSpaces=True)
        return path.read_text(encoding="utf-8")


def _without_overlaps(intervals: Iterable[Interval]) -> list[list[Interval]]:
    """As few tiers as hold them."""
    layers: list[list[Interval]] = [[]]
    for interval in intervals:
        for layer in layers:
            if not layer or layer[-1].end <= interval.start:
                layer.append(interval)
                break
        else:
            layers.append([interval])
    return layers


def _mlf(labels: Tiers) -> str:
    alternatives = [as_labels(each) for each in ([label for label, _ in labels.first], *labels.alternatives)]
    return format_mlf({f"*/{labels.name}.{labels.suffix}": alternatives}).removeprefix(f"{MLF_HEADER}\n")


def _ctm(labels: Tiers) -> str:
    name = "_".join(labels.name.split())
    channel = 1 + (chosen_channel.get() or 0)  # CTM counts them from 1.
    lines = []
    for each, more in labels.first:
        confidence = f" {more['confidence']:.3f}" if "confidence" in more else ""
        label = "_".join(each.label.split())
        lines.append(f"{name} {channel} {each.start:.3f} {each.end - each.start:.3f} {label}{confidence}\n")
    return "".join(lines)


def _csv(labels: Tiers) -> str:
    rows = [[labels.audio, each.start, each.end, each.label, *more.values()] for each, more in labels.first]
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([list(map(_cell, row)) for row in rows])
    return text.getvalue()


def _cell(value: object) -> object:
    """A spreadsheet would take text that starts with one of these for a formula."""
    if isinstance(value, str):
        return f"'{value}" if value[:1] in ("=", "+", "-", "@") and len(value) > 1 else value
    return round(value, 4) if isinstance(value, float) else value


def _srt(labels: Tiers) -> str:
    return "".join(
        f"{number}\n{_cue_times(each, ',')}\n{each.label}\n\n" for number, each in enumerate(labels.subtitles, 1)
    )


def _vtt(labels: Tiers) -> str:
    return "WEBVTT\n\n" + "".join(
        f"{_cue_times(each, '.')}\n{html.escape(each.label, quote=False)}\n\n" for each in labels.subtitles
    )


def _cue_times(cue: Interval, decimal_mark: str) -> str:
    def clock(time: float) -> str:
        seconds, milliseconds = divmod(round(1000 * time), 1000)
        return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}{decimal_mark}{milliseconds:03}"

    return f"{clock(cue.start)} --> {clock(cue.end)}"


def _slf(labels: Tiers) -> str:
    assert labels.slf, "only a command that makes lattices offers this format"
    return labels.slf(labels.name)


FORMATS: dict[str, Callable[[Tiers], str]] = {
    "csv": _csv,
    "textgrid": _textgrid,
    "ctm": _ctm,
    "mlf": _mlf,
    "srt": _srt,
    "vtt": _vtt,
    "slf": _slf,
}


def header(name: str, columns: Sequence[str]) -> str:
    """What comes once, before all the recordings."""
    if name == "mlf":
        return f"{MLF_HEADER}\n"
    if name == "csv":
        return ",".join(["audio", "start", "end", *columns]) + "\n"
    return ""
