"""HTK's quoting, shared by all of its text formats."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from syllakit.base.io.text import assumed_encoding, decode_text, read_lines
from syllakit.errors import bad_file

# In double quotes, in single quotes, or bare.
_FIELD = re.compile(r""""((?:\\.|[^"\\])*)"|'((?:\\.|[^'\\])*)'|((?:\\.|[^\s\\"'])(?:\\.|[^\s\\])*)|(?P<stray>\S)""")
# Here a quote that does not close at the end of a field is a letter, as in CMUdict's 'EM.
_WORD = re.compile(r""""((?:\\.|[^"\\])*)"(?!\S)|'((?:\\.|[^'\\])*)'(?!\S)|((?:\\.|[^\s\\])+)|(?P<stray>\S)""")
_QUOTING = re.compile(r"""["'\\]""")
_ESCAPE = re.compile(rb"\\([0-3][0-7]{2}|.)")
_ESCAPE_BEYOND_ASCII = re.compile(r"\\[23][0-7]{2}")
_CHINESE_ENCODINGS = ("gb18030", "big5hkscs", "cp950")
_FIRST_OF_THREE_BYTES = "\u0800"  # In UTF-8.


def quote(text: str, *, always: bool = False) -> str:
    """`text` as HTK writes it: bytes beyond ASCII in octal, and quotes only where they are needed."""
    needs_quotes = always or not text or text[0] in "'\"" or " " in text
    escaped = '\\"' if needs_quotes else "\\"
    body = ""
    for byte in text.encode("utf-8", "surrogateescape"):
        if not 32 <= byte < 127:
            body += f"\\{byte:03o}"
        elif chr(byte) in escaped:
            body += f"\\{chr(byte)}"
        else:
            body += chr(byte)
    return f'"{body}"' if needs_quotes else body


def has_escaped_letters(text: str) -> bool:
    """Whether it has the octal escape of a byte beyond ASCII."""
    return bool(_ESCAPE_BEYOND_ASCII.search(text))


def unescape_bytes(raw: bytes) -> bytes:
    """A backslash and three octal digits are that byte. A backslash and anything else is that thing itself."""

    def unescaped(found: re.Match[bytes]) -> bytes:
        escaped = found[1]
        return bytes([int(escaped, 8)]) if len(escaped) == 3 else escaped

    return _ESCAPE.sub(unescaped, raw)


def unescape(text: str, encoding: str) -> str:
    """The text without its backslashes, where octal escapes are bytes in that `encoding`."""
    return unescape_bytes(text.encode(encoding, "replace")).decode(encoding, "surrogateescape")


def escape_encoding(lines: Sequence[tuple[int, str]], path: Path) -> str:
    """The encoding of the bytes that a file's numbered lines give in octal."""
    escaped = {number: line for number, line in lines if has_escaped_letters(line)}
    in_place = "\n".join(escaped.get(number, "") for number in range(1, max(escaped, default=0) + 1))
    return encoding_of_names(unescape_bytes(in_place.encode("ascii", "ignore")), path)


def encoding_of_names(names: bytes, path: Path) -> str:
    """All the names of a file decide together, since a short one often fits several encodings."""
    named = assumed_encoding()
    if named and "a".encode(named) != b"a":  # HTK's bytes are never UTF-16.
        named = None
    as_utf8 = _decoded(names, "utf-8")
    if as_utf8 is None:
        text = decode_text(names, path)
        for encoding in [named] if named else _CHINESE_ENCODINGS:
            if decode_text(names.decode(encoding, "replace").encode(), path) == text:
                return encoding
        raise bad_file(path, "has names that are not UTF-8; name their encoding with --encoding")
    # Many a character of GBK or Big5 is also one of two bytes in UTF-8. Longer ones hardly come about by chance,
    # and they keep a model of ours readable when --encoding is meant for another file.
    if named and max(as_utf8, default="") < _FIRST_OF_THREE_BYTES:
        as_named = _decoded(names, named)
        if as_named is not None and len(as_named) < len(names):
            return named
    return "utf-8"


def _decoded(content: bytes, encoding: str) -> str | None:
    try:
        return content.decode(encoding)
    except UnicodeDecodeError:
        return None


def split_fields(line: str, path: Path, number: int, encoding: str = "utf-8", *, words: bool = False) -> list[str]:
    """`encoding` is that of the octal escapes. `words` may begin with a quote that they do not close."""
    if not _QUOTING.search(line):
        return line.split()
    fields = []
    for found in (_WORD if words else _FIELD).finditer(line):
        if stray := found["stray"]:
            raise bad_file(path, f"has an unmatched {stray}; put a backslash before it", number)
        text = found[found.lastindex or 0]
        fields.append(unescape(text, encoding) if "\\" in text else text)
    return fields


def read_fields(path: Path, *, words: bool = False, comment: str | None = None) -> Iterator[tuple[int, list[str]]]:
    """The number and fields of each line that is not blank, and does not start with `comment`."""
    lines = [(number, line) for number, line in read_lines(path) if not (comment and line.startswith(comment))]
    encoding = escape_encoding(lines, path)
    for number, line in lines:
        yield number, split_fields(line, path, number, encoding, words=words)
