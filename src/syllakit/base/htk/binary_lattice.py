"""The binary form of SLF, in which `name~` and four bytes stand for `name=number`."""

import re
import struct
from pathlib import Path

from syllakit.base.io.files import read_bytes
from syllakit.base.io.text import decode_text, read_lines
from syllakit.errors import bad_file

_BINARY_LINE = re.compile(rb"^[IJ]~", re.MULTILINE)
# Comments and text fields are matched too, so that a tilde in one of them is passed over.
_FIELD = re.compile(rb"""(\w+)~(.{4})|#[^\n]*|\w+="(?:\\.|[^"\\\n])*"(?!\S)|\S+""", re.DOTALL)
_INTEGERS = (b"I", b"J", b"S", b"E", b"N", b"L", b"v")


def read_slf_lines(path: Path) -> list[tuple[int, str]]:
    """The numbered lines of a network, with every number as text."""
    content = read_bytes(path)
    if not _BINARY_LINE.search(content):
        return read_lines(path)
    integers = [found[2] for found in _FIELD.finditer(content) if found[1] in _INTEGERS]
    # Nodes and links are numbered from 0, so their numbers are small in the right byte order.
    order = min("><", key=lambda order: sum(struct.unpack(order + "I", each)[0] for each in integers))

    def as_text(found: re.Match[bytes]) -> bytes:
        name, packed = found.groups()
        if not name:
            return found[0]
        (value,) = struct.unpack(order + ("i" if name in _INTEGERS else "f"), packed)
        return name + f"={value} ".encode()

    text = _FIELD.sub(as_text, content)
    if b"\0" in text:
        raise bad_file(path, "is a binary network that is damaged or cut short; copy it again")
    return [(number, line.strip()) for number, line in enumerate(decode_text(text, path).split("\n"), 1)]
