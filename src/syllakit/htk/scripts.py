"""HTK script files (.scp): one file a line, or a source and a target."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from syllakit.errors import bad_file
from syllakit.htk.strings import quote, read_fields
from syllakit.io.files import write_lines


def read_script(path: Path, columns: int = 1) -> list[tuple[Path, ...]]:
    entries = []
    for number, fields in read_fields(path):
        if len(fields) != columns:
            raise bad_file(path, f"needs {columns} file(s) a line; quote a name that has spaces", number)
        if any(field.endswith("]") and "[" in field for field in fields):
            raise bad_file(path, "extended file names (name=file[start,end]) are not supported", number)
        entries.append(tuple(Path(field) for field in fields))
    return entries


def write_script(path: Path, entries: Iterable[Sequence[Path]]) -> None:
    write_lines(path, (" ".join(_name(str(file)) for file in entry) for entry in entries))


def _name(name: str) -> str:
    """HTK's script reader knows quotes but no octal escapes, so names stay as they are."""
    if "\\" in name or '"' in name:
        return quote(name)
    return f'"{name}"' if " " in name or name.startswith("'") else name
