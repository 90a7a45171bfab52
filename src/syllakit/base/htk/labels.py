"""HTK's label files, and master label files (MLF)."""

import fnmatch
import logging
import os
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from syllakit.base.htk.strings import escape_encoding, quote, split_fields
from syllakit.base.io.files import walk_files, write_text
from syllakit.base.io.text import read_lines
from syllakit.errors import bad_file

TICKS_PER_SECOND = 10_000_000
MLF_HEADER = "#!MLF!#"
LABEL_SUFFIXES = (".lab", ".rec", ".phn", ".wrd")
_NEXT_ALTERNATIVE = "///"
_ANY_FOLDERS = "/**/"  # In a pattern: any number of folders, or none.
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,2})?")

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Label:
    """One line of a label file: `[start [end]] name [score] [parent [score]]...`."""

    name: str
    start: int | None = None  # In ticks of 100 ns.
    end: int | None = None
    score: float | None = None
    parents: tuple[tuple[str, float | None], ...] = ()  # The higher-level labels that start here.


Alternatives = list[list[Label]]  # The n best, or one transcription.


def read_mlf(path: Path) -> dict[str, Alternatives]:
    """The transcriptions by their file pattern, in the file's order. A single label file gives one, as `*/name.lab`."""
    lines = read_lines(path)
    _, first_line = lines[0] if lines else (0, "")
    if first_line != MLF_HEADER:
        if path.suffix.lower() in LABEL_SUFFIXES:
            return {f"*/{path.stem}{_usual_suffix(path)}": _parse_label_file(lines, path)}
        remedy = f"its first line must be {MLF_HEADER}, or the name of a single label file must end in .lab"
        raise bad_file(path, f"is not a master label file; {remedy}", 1)
    entries: dict[str, Alternatives] = {}
    repeated = []
    for number, pattern, alternatives in _parse_entries(lines[1:], path):
        if pattern in entries:
            repeated.append((number, pattern))
        entries.setdefault(pattern, alternatives)
    if repeated:
        number, pattern = repeated[0]
        log.warning(
            f"{path}:{number}: {pattern} has labels already, so these are left out ({len(repeated)} such in all); "
            "give each recording a name of its own"
        )
    return entries


def _usual_suffix(path: Path) -> str:
    """References are looked up as .lab, whatever a corpus calls them."""
    return ".rec" if path.suffix.lower() == ".rec" else ".lab"


def _parse_label_file(lines: Sequence[tuple[int, str]], path: Path) -> Alternatives:
    encoding = escape_encoding(lines, path)
    alternatives = _parse_alternatives(lines, path, encoding)
    labels = alternatives[0]
    if len(lines) == 1 and labels and labels[0].end is None and labels[0].parents:
        number, sentence = lines[0]  # Aligners keep a sentence on one line. Its words are not levels of one label.
        return [[Label(word) for word in split_fields(sentence, path, number, encoding, words=True)]]
    return alternatives


def _parse_entries(lines: Sequence[tuple[int, str]], path: Path) -> Iterator[tuple[int, str, Alternatives]]:
    """The line, pattern and labels of each transcription."""
    encoding = escape_encoding(lines, path)
    remaining = iter(lines)
    for number, line in remaining:
        pattern, *rest = split_fields(line, path, number, encoding)
        if len(rest) == 2 and rest[0] in ("->", "=>"):
            folder = _find_folder(rest[1], path, number)
            for own_pattern, file in _search_folder(pattern, folder, is_deep=rest[0] == "=>"):
                yield number, own_pattern, _parse_label_file(read_lines(file), file)
            continue
        if rest:
            raise bad_file(path, 'expected a pattern such as "*/name.lab", or "*" -> "folder"', number)
        body = []
        for label_number, label_line in remaining:
            if label_line == ".":
                break
            body.append((label_number, label_line))
        else:
            raise bad_file(path, f"the labels of {pattern} do not end; add a line with a full stop", number)
        yield number, pattern, _parse_alternatives(body, path, encoding)


def _find_folder(name: str, path: Path, number: int) -> Path:
    """HTK looks from the current folder. An MLF that was moved with its labels has them beside it."""
    for folder in (Path(name), path.parent / name):
        if os.path.isdir(folder):  # noqa: PTH112  Path.is_dir fails on a name that is too long.
            return folder
    raise bad_file(path, f"names the folder '{name}', which is not there; correct the path", number)


def _search_folder(pattern: str, folder: Path, *, is_deep: bool) -> Iterator[tuple[str, Path]]:
    """The label files that `pattern -> folder` or `=>` reaches, each with a pattern for it alone."""
    parents, _, name = pattern.rpartition("/")
    files = [file for file in walk_files(folder) if is_deep or file.parent == folder]
    files = [file for file in files if _matches(name, file.name)]
    if name.endswith("*"):  # The folder may also hold recordings, or results beside their references.
        references = [file for file in files if file.suffix == ".lab"]
        files = references or [file for file in files if file.suffix == ".rec"]
    for file in sorted(files, key=lambda file: len(file.parts)):
        inside = file.relative_to(folder).as_posix()
        if not parents or _matches(pattern, inside):
            yield f"*/{inside}", file
        elif name.startswith("*"):
            yield f"{parents}{_ANY_FOLDERS}{inside}", file
        else:
            yield f"{parents}/{inside}", file


def find_labels(entries: Mapping[str, Alternatives], file_name: str) -> Alternatives | None:
    """The first entry whose pattern matches, as HTK looks up `dir/name.lab`."""
    return next((labels for pattern, labels in entries.items() if _matches(pattern, file_name)), None)


def _matches(pattern: str, file_name: str) -> bool:
    if _ANY_FOLDERS in pattern and _matches(pattern.replace(_ANY_FOLDERS, "/"), file_name):
        return True
    pattern = pattern.replace("[", "[[]").replace("%", "?")
    return fnmatch.fnmatchcase(file_name, pattern) or fnmatch.fnmatchcase(f"/{file_name}", pattern)


def format_mlf(entries: Mapping[str, Alternatives]) -> str:
    """The text of a master label file, from the transcriptions by their pattern."""
    lines = [MLF_HEADER]
    for pattern, alternatives in entries.items():
        lines += [quote(pattern, always=True), *_format_alternatives(alternatives), "."]
    return "\n".join(lines) + "\n"


def write_mlf(path: Path, entries: Mapping[str, Alternatives]) -> None:
    """The inverse of `read_mlf`."""
    write_text(path, format_mlf(entries))


def _parse_alternatives(lines: Iterable[tuple[int, str]], path: Path, encoding: str) -> Alternatives:
    alternatives: Alternatives = [[]]
    for number, line in lines:
        if line == _NEXT_ALTERNATIVE:
            alternatives.append([])
        else:
            alternatives[-1].append(_parse_label(line, path, number, encoding))
    return alternatives


def _parse_label(line: str, path: Path, number: int, encoding: str) -> Label:
    fields = split_fields(line, path, number, encoding, words=True)
    raw = line.split()
    times: list[int] = []
    while len(times) < 2 and len(fields) > 1 and _NUMBER.fullmatch(raw[len(times)]):
        times.append(round(float(fields.pop(0))))
    names: list[str] = []  # Of the label, and then of its parents.
    scores: list[float | None] = []
    for field in fields:
        is_bare_number = _NUMBER.fullmatch(field) and field in raw  # A quoted one is a name.
        if names and scores[-1] is None and is_bare_number:
            scores[-1] = float(field)
        else:
            names.append(field)
            scores.append(None)
    start = times[0] if times else None
    end = times[1] if len(times) == 2 else None
    return Label(names[0], start, end, scores[0], parents=tuple(zip(names[1:], scores[1:], strict=True)))


def _format_alternatives(alternatives: Sequence[Sequence[Label]]) -> list[str]:
    lines = []
    for rank, labels in enumerate(alternatives):
        if rank > 0:
            lines.append(_NEXT_ALTERNATIVE)
        lines += map(_format_label, labels)
    return lines


def _format_label(label: Label) -> str:
    fields = [str(time) for time in (label.start, label.end) if time is not None]
    for name, score in [(label.name, label.score), *label.parents]:
        looks_like_syntax = name in (".", _NEXT_ALTERNATIVE) or name[:1] in "+-0123456789."
        fields.append(quote(name, always=looks_like_syntax))
        if score is not None:
            fields.append(f"{score:.6f}")
    return " ".join(fields)
