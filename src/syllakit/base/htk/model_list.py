"""HTK model lists: `NAME`, or `LOGICAL PHYSICAL` for a name that borrows another's model."""

from collections.abc import Mapping
from pathlib import Path

from syllakit.base.htk.strings import quote, read_fields
from syllakit.base.io.files import write_lines
from syllakit.errors import bad_file


def read_model_list(path: Path) -> dict[str, str]:
    """The physical model of each logical name."""
    names: dict[str, str] = {}
    for number, fields in read_fields(path, words=True):
        if len(fields) > 2:
            raise bad_file(path, "needs one name a line, or a logical and a physical name", number)
        if names.setdefault(fields[0], fields[-1]) != fields[-1]:
            raise bad_file(path, f"gives '{fields[0]}' a second model; keep one line", number)
    return names


def write_model_list(path: Path, names: Mapping[str, str]) -> None:
    pairs = sorted(names.items(), key=lambda pair: (pair[0] != pair[1], pair))
    write_lines(path, (" ".join(map(quote, dict.fromkeys(pair))) for pair in pairs))
