"""HTK's quoting, shared by all of its text formats."""

import re
from collections.abc import Iterator
from pathlib import Path

from syllakit.errors import bad_file
from syllakit.io.text import decode_text, read_lines

_FIELD = re.compile(r""""((?:\\.|[^"\\])*)"|'((?:\\.|[^'\\])*)'|((?:\\.|[^\s\\"'])(?:\\.|[^\s\\])*)|(\S)""")
_ESCAPE = re.compile(rb"\\([0-3][0-7]{2}|.)")


def quote(text: str, *, always: bool = False) -> str:
    """`text` as HTK writes it: bytes beyond ASCII in octal, and quotes only where they are needed."""
    needs_quotes = always or not text or text[0] in "'\"" or " " in text
    escaped = '\\"' if needs_quotes else "\\"
    body = "".join(
        f"\\{byte:03o}" if not 32 <= byte < 127 else f"\\{chr(byte)}" if chr(byte) in escaped else chr(byte)
        for byte in text.encode("utf-8", "surrogateescape")
    )
    return f'"{body}"' if needs_quotes else body


def unescape(raw: bytes, path: Path) -> str:
    plain = _ESCAPE.sub(lambda found: bytes([int(found[1], 8)]) if len(found[1]) == 3 else found[1], raw)
    try:
        return plain.decode()
    except UnicodeDecodeError:
        return decode_text(plain, path)


def split_fields(line: str, path: Path, number: int) -> list[str]:
    fields = []
    for found in _FIELD.finditer(line):
        if found[4]:
            raise bad_file(path, f"has an unmatched {found[4]}; put a backslash before it", number)
        text = found[found.lastindex or 0]
        fields.append(unescape(text.encode(), path) if "\\" in text else text)
    return fields


def read_fields(path: Path) -> Iterator[tuple[int, list[str]]]:
    """The number and fields of each line that is not blank."""
    for number, line in read_lines(path):
        yield number, split_fields(line, path, number)
