"""Reading SRT, WebVTT and LRC. Cue numbers, times, styles and notes are never taken for speech."""

import html
import math
import re
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path

from syllakit.errors import bad_file
from syllakit.tasks.alignment.cues import Cue

_TIME = r"(?:(\d+)[:：])?(\d+)[:：](\d{1,2})(?:[.,，:](\d+))?"
_TIMES = re.compile(rf"{_TIME}\s*(?:-{{1,2}}|[–—])\s?>\s*{_TIME}(?:\s.*)?")
_LIKE_TIMES = re.compile(r".*-->|\d+[:：]\d+[:：]\d+[.,]\d+")
_MARKUP = re.compile(r"<rt\b[^>]*>.*?(?:</rt>|(?=</ruby>))|</?[A-Za-z][^<>]*>|<[\d:.]+>|\{\\[^{}]*\}|[♪♫♬]")
_DIALOGUE_DASH = re.compile(r"^(?:[-–—]+(?!\d)|>>)\s*")
_VTT_BLOCK = re.compile(r"(WEBVTT|NOTE|STYLE|REGION)(\s|$)")
_LRC_TIME = re.compile(r"\[\s*(\d+)[:：](\d{1,2})(?:[.:,](\d+))?\s*\]")
_LRC_TAG = re.compile(r"\[\s*([A-Za-z#]+)\s*:(.*)\]")

Lines = list[tuple[int, str]]


def has_timed_cues(text: str) -> bool:
    return text.lstrip().startswith("WEBVTT") or any(
        _TIMES.fullmatch(line.strip()) for line in text.split("\n", 50)[:50]
    )


def has_timed_lines(text: str) -> bool:
    return any(_LRC_TIME.match(line.strip()) for line in text.split("\n", 50)[:50])


def parse_timed_cues(text: str, path: Path) -> list[Cue]:
    """SRT or WebVTT. A cue runs to the next one, so a missing or a spare blank line does no harm."""
    is_vtt = text.lstrip().startswith("WEBVTT")
    cues: list[Cue] = []
    for block in _blocks(text):
        lines = [line for _, line in block]
        if is_vtt and _VTT_BLOCK.match(lines[0]) and not any(map(_TIMES.fullmatch, lines)):
            continue
        for place, (number, line) in enumerate(block):
            if found := _TIMES.fullmatch(line):
                cues.append(Cue("", _span(found, path, number), line=number))
                continue
            if _LIKE_TIMES.match(line):
                problem = "has times that cannot be read; write them as 00:00:01,500 --> 00:00:03,000"
                raise bad_file(path, problem, number)
            if not cues:
                continue
            precedes_times = place + 1 < len(lines) and _TIMES.fullmatch(lines[place + 1])
            names_cue = precedes_times and (line.isdecimal() or (is_vtt and place == 0))
            is_lone_number = lines == [str(len(cues) + 1)] and cues[-1].text  # A blank line parts it from its times.
            if not names_cue and not is_lone_number:
                cues[-1] = cues[-1]._replace(text=f"{cues[-1].text} {_plain(line)}".strip())
    return [cue for cue in cues if cue.text]


def _blocks(text: str) -> Iterator[Lines]:
    lines = [(number, line.strip()) for number, line in enumerate(text.split("\n"), 1)]
    return (list(block) for has_text, block in groupby(lines, lambda line: bool(line[1])) if has_text)


def _span(times: re.Match[str], path: Path, line: int) -> tuple[float, float]:
    fields = times.groups("0")  # Hours, minutes, seconds and a fraction, twice.
    start, end = _seconds(*fields[:4]), _seconds(*fields[4:])
    if end < start:
        raise bad_file(path, "has a cue that ends before it starts; correct its times", line)
    return start, end


def _seconds(hours: str, minutes: str, seconds: str, fraction: str) -> float:
    return round(3600 * float(hours) + 60 * float(minutes) + float(f"{seconds}.{fraction}"), 3)


def _plain(line: str) -> str:
    return _DIALOGUE_DASH.sub("", html.unescape(_MARKUP.sub("", line.replace("\\N", " "))).strip())


def parse_timed_lines(text: str, path: Path) -> list[Cue]:
    """LRC. A line may have several times, and lasts until the next one."""
    offset = 0.0
    timed = []
    for number, line in (each for block in _blocks(text) for each in block):
        starts = []
        while found := _LRC_TIME.match(line):
            starts.append(_seconds("0", *found.groups("0")))
            line = line[found.end() :].lstrip()
        if starts:
            timed += [(start, number, _plain(_LRC_TIME.sub("", line))) for start in starts]
        elif tag := _LRC_TAG.fullmatch(line):
            name, value = tag.groups()
            if name.lower() == "offset" and re.fullmatch(r"\s*[-+]?\d+\s*", value):
                offset = float(value) / 1000
        elif timed or line.startswith("["):  # A title may stand above the first.
            raise bad_file(path, "has a line without a time; start it with one, as in [01:02.50]", number)
    timed.sort()
    starts = sorted({start for start, _, _ in timed})
    ends = dict(zip(starts, [*starts[1:], math.inf], strict=False))
    return [
        Cue(words, (max(start - offset, 0), max(ends[start] - offset, 0)), line=number)
        for start, number, words in timed
        if words
    ]
