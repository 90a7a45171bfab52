"""HTK script files (.scp): one file a line, or a source and a target."""

import os
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from syllakit.base.htk.strings import quote, read_fields
from syllakit.base.io.files import write_lines
from syllakit.errors import SyllakitError, bad_file

_EXTENDED_NAME = re.compile(r"(?:([^=]+)=)?(.+?)(?:\[\s*(\d{1,12})\s*,\s*(\d{1,12}|-1)\s*\])?", re.DOTALL)


class BadSegmentError(SyllakitError):
    """The file is sound, but lacks the segment that was asked for."""


class Source(NamedTuple):
    """What HTK's extended file name `name=file[start,end]` says. Either the name or the segment may be left out."""

    name: Path
    file: Path
    start: int = 0  # In frames, or for a recording in samples.
    end: int | None = None  # It is included. None, written -1, is the file's last.

    def segment(self, length: int, unit: str) -> slice:
        """Its part of a file of `length` frames or samples. `unit` says which, for the error."""
        end = length - 1 if self.end is None else self.end
        if (self.start or self.end is not None) and not self.start <= end < length:
            problem = f"has no segment [{self.start},{end}]; give its first and last {unit}, from 0 to {length - 1}"
            raise BadSegmentError(f"{self.file}: {problem}")
        return slice(self.start, end + 1)


def parse_source(path: Path) -> Source:
    """A file that is there under the whole name is meant as it stands."""
    found = _EXTENDED_NAME.fullmatch(str(path))
    if not found or os.path.exists(path):  # noqa: PTH110  Path.exists fails on a name that is too long.
        return Source(path, path)
    name, file, start, end = found.groups()
    if name and os.path.exists(f"{name}={file}"):  # noqa: PTH110
        file = f"{name}={file}"
        name = None
    return Source(Path(name or file), Path(file), int(start or 0), None if end in (None, "-1") else int(end))


def read_script(path: Path, columns: int = 1) -> list[tuple[Path, ...]]:
    """The files on each line, of which there must be `columns`."""
    entries = []
    for number, fields in read_fields(path):
        if len(fields) != columns:
            raise bad_file(path, f"needs {columns} file(s) a line; quote a name that has spaces", number)
        entries.append(tuple(Path(field) for field in fields))
    return entries


def write_script(path: Path, entries: Iterable[Sequence[Path]]) -> None:
    """A line for each entry, with its one or two files."""
    write_lines(path, (" ".join(_name(str(file)) for file in entry) for entry in entries))


def _name(name: str) -> str:
    """HTK's script reader knows quotes but no octal escapes, so names stay as they are."""
    if "\\" in name or '"' in name:
        return quote(name)
    return f'"{name}"' if " " in name or name.startswith("'") else name
