"""HTK's master label files (MLF)."""

import fnmatch
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from syllakit.errors import bad_file
from syllakit.htk.strings import quote, split_fields
from syllakit.io.files import write_text
from syllakit.io.text import read_lines

TICKS_PER_SECOND = 10_000_000
MLF_HEADER = "#!MLF!#"
_NEXT_ALTERNATIVE = "///"
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,2})?")


@dataclass(frozen=True)
class Label:
    name: str
    start: int | None = None  # In ticks of 100 ns.
    end: int | None = None
    score: float | None = None
    parents: tuple[tuple[str, float | None], ...] = ()  # The higher-level labels that start here.


Alternatives = list[list[Label]]  # The n best, or one transcription.


def read_mlf(path: Path) -> dict[str, Alternatives]:
    """The transcriptions by their file pattern, in the file's order."""
    lines = iter(read_lines(path))
    if next(lines, (0, ""))[1] != MLF_HEADER:
        raise bad_file(path, f"is not a master label file; its first line must be {MLF_HEADER}", 1)
    entries: dict[str, Alternatives] = {}
    for number, line in lines:
        pattern, *rest = split_fields(line, path, number)
        if rest:
            problem = "folder searches (-> and =>) are not supported" if rest[0] in ("->", "=>") else ""
            raise bad_file(path, problem or 'expected a pattern such as "*/name.lab"', number)
        body = []
        for numbered in lines:
            if numbered[1] == ".":
                break
            body.append(numbered)
        else:
            raise bad_file(path, f"the labels of {pattern} do not end; add a line with a full stop", number)
        entries.setdefault(pattern, _parse_alternatives(body, path))
    return entries


def find_labels(entries: Mapping[str, Alternatives], file_name: str) -> Alternatives | None:
    """The first entry whose pattern matches, as HTK looks up `dir/name.lab`."""
    return next((labels for pattern, labels in entries.items() if _matches(pattern, file_name)), None)


def _matches(pattern: str, file_name: str) -> bool:
    pattern = pattern.replace("[", "[[]").replace("%", "?")
    return fnmatch.fnmatchcase(file_name, pattern) or fnmatch.fnmatchcase(f"/{file_name}", pattern)


def format_mlf(entries: Mapping[str, Alternatives]) -> str:
    lines = [MLF_HEADER]
    for pattern, alternatives in entries.items():
        lines += [quote(pattern, always=True), *_format_alternatives(alternatives), "."]
    return "\n".join(lines) + "\n"


def write_mlf(path: Path, entries: Mapping[str, Alternatives]) -> None:
    write_text(path, format_mlf(entries))


def _parse_alternatives(lines: Iterable[tuple[int, str]], path: Path) -> Alternatives:
    alternatives: Alternatives = [[]]
    for number, line in lines:
        if line == _NEXT_ALTERNATIVE:
            alternatives.append([])
        else:
            alternatives[-1].append(_parse_label(line, path, number))
    return alternatives


def _parse_label(line: str, path: Path, number: int) -> Label:
    fields, raw = split_fields(line, path, number), line.split()
    times: list[int] = []
    while len(times) < 2 and len(fields) > 1 and _NUMBER.fullmatch(raw[len(times)]):
        times.append(round(float(fields.pop(0))))
    levels: list[tuple[str, float | None]] = []
    for field in fields:
        is_score = levels and levels[-1][1] is None and _NUMBER.fullmatch(field) and field in raw
        if is_score:
            levels[-1] = (levels[-1][0], float(field))
        else:
            levels.append((field, None))
    start, end = [*times, None, None][:2]
    return Label(levels[0][0], start, end, levels[0][1], tuple(levels[1:]))


def _format_alternatives(alternatives: Sequence[Sequence[Label]]) -> list[str]:
    lines = []
    for rank, labels in enumerate(alternatives):
        lines += [_NEXT_ALTERNATIVE] * (rank > 0) + [_format_label(label) for label in labels]
    return lines


def _format_label(label: Label) -> str:
    fields = [str(time) for time in (label.start, label.end) if time is not None]
    for name, score in [(label.name, label.score), *label.parents]:
        looks_like_syntax = name in (".", _NEXT_ALTERNATIVE) or name[:1] in "+-0123456789."
        fields.append(quote(name, always=looks_like_syntax))
        if score is not None:
            fields.append(f"{score:.6f}")
    return " ".join(fields)
