"""What was said, from a label file or an MLF that is given in place of plain text."""

import re
from pathlib import Path

from syllakit.base.htk.labels import LABEL_SUFFIXES, MLF_HEADER, find_labels, read_mlf
from syllakit.base.htk.strings import has_escaped_letters
from syllakit.base.io.text import read_lines
from syllakit.errors import bad_file

# An end has a decimal point or many digits, unlike a small number in a sentence.
_TIMED = re.compile(r"[\d.]+\s+(\d{4,}|\d*\.\d+)\s+\S")


def read_label_text(path: Path, recording: Path) -> str | None:
    """The recording's words, which are the labels of the highest level. None if the file is plain text."""
    lines = [line for _, line in read_lines(path)]
    if lines[:1] == [MLF_HEADER]:
        entries = read_mlf(path)
        names = [recording.with_suffix(suffix).as_posix() for suffix in (".lab", ".rec") if recording.name]
        found = next(filter(None, (find_labels(entries, name) for name in names)), None)
        if not found:
            raise bad_file(path, f'has no labels for {recording}; add them under "*/{recording.stem}.lab"')
    elif path.suffix.lower() in LABEL_SUFFIXES and lines and (_TIMED.match(lines[-1]) or _has_escapes(lines)):
        (found,) = read_mlf(path).values()
    else:
        return None
    levels = [[label.name, *(name for name, _ in label.parents)] for label in found[0]]
    highest = max(map(len, levels), default=0)
    return " ".join(names[-1] for names in levels if len(names) == highest)


def _has_escapes(lines: list[str]) -> bool:
    return any(has_escaped_letters(line) or line.startswith(("\\'", '\\"')) for line in lines)
