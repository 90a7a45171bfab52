"""The one reader of text that people type: encodings, line ends and odd spaces are settled here."""

import codecs
import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from syllakit.base.io.files import read_bytes
from syllakit.errors import SyllakitError, bad_file

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_ODD_SPACES = str.maketrans({"\u00a0": " ", "\u3000": " ", "\u202f": " ", "\ufeff": None, "\u200b": None})
# The frequent characters of each legacy encoding, with its punctuation and Zhuyin, by first byte.
_EVERYDAY = {"gb18030": ("gb2312", [*range(0xA1, 0xA4), 0xA8, *range(0xB0, 0xD8)]),
             "big5": ("big5", list(range(0xA1, 0xC7)))}  # fmt: skip
_MIN_EVERYDAY_SHARE = 0.7
_MIN_LEAD = 0.2

_assumed: ContextVar[str | None] = ContextVar("encoding", default=None)


@contextmanager
def assume_encoding(encoding: str | None) -> Iterator[None]:
    """Within this block, text that is not Unicode is read as `encoding`."""
    if encoding:
        try:
            "a".encode(encoding)
        except LookupError:
            raise SyllakitError(f"unknown encoding '{encoding}'; try big5, gb18030 or utf-16") from None
    token = _assumed.set(encoding or _assumed.get())
    try:
        yield
    finally:
        _assumed.reset(token)


def assumed_encoding() -> str | None:
    """That of the innermost `assume_encoding`, which is the command's --encoding."""
    return _assumed.get()


def read_text(path: Path) -> str:
    """A file's text, as `decode_text` gives it."""
    return decode_text(read_bytes(path), path)


def read_lines(path: Path) -> list[tuple[int, str]]:
    """The lines that are not blank, trimmed, each with its number."""
    lines = enumerate(read_text(path).split("\n"), 1)
    return [(number, line.strip()) for number, line in lines if line.strip()]


def decode_text(content: bytes, path: Path | str) -> str:
    """Unicode, GB18030 or Big5 as text with plain line ends and spaces. `path` is for the errors."""
    text = re.sub(r"\r+\n|\r", "\n", _decode(content, path)).rstrip("\x1a\0")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise bad_file(path, "holds a NUL, so it is not plain text; save it as UTF-8 text", line)
    return text.translate(_ODD_SPACES)


def _decode(content: bytes, path: Path | str) -> str:
    marked = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    if not marked and _is_unmarked_utf16(content):
        marked = "utf-16-be" if content[::2].count(0) > content[1::2].count(0) else "utf-16-le"
    assumed = _assumed.get()
    encodings = [marked or "utf-8"]
    if assumed and not marked:
        encodings.append(assumed)
    for encoding in encodings:
        try:
            return content.decode(encoding)
        except UnicodeDecodeError as error:
            line = content.count(b"\n", 0, error.start) + 1
    if marked or assumed:
        raise bad_file(path, f"is not {marked or assumed} text; save it as UTF-8, or check --encoding", line)
    return _decode_chinese(content, path, line)


def _is_unmarked_utf16(content: bytes) -> bool:
    """Its spaces and line ends hold zeros. A few stray zeros in good UTF-8 are something else."""
    zeros = content.rstrip(b"\0").count(0)
    if not zeros or len(content) % 2:
        return False
    return zeros > len(content) / 5 or "\ufffd" in content.decode("utf-8", "replace")


def _decode_chinese(content: bytes, path: Path | str, line: int) -> str:
    """Most Big5 is also valid GB18030, so the reading must also be made of everyday characters."""
    readings = {}
    for family, encoding in [("gb18030", "gb18030"), ("big5", "big5hkscs"), ("big5", "cp950")]:
        try:
            readings[family] = content.decode(encoding)
        except UnicodeDecodeError:
            continue
    shares = {family: _everyday_share(text) for family, text in readings.items()}
    best = max(shares, key=shares.__getitem__, default=None)
    if best is None or shares[best] < _MIN_EVERYDAY_SHARE:
        raise bad_file(path, "is not UTF-8; save it as UTF-8, or name its encoding with --encoding", line)
    if len(shares) > 1 and shares[best] - min(shares.values()) < _MIN_LEAD:
        raise bad_file(path, "fits two encodings; pass --encoding big5 or --encoding gb18030", line)
    return readings[best]


def _everyday_share(text: str) -> float:
    wide = [character for character in text[:20000] if not character.isascii()]
    shares = []
    for encoding, leads in _EVERYDAY.values():
        codes = [character.encode(encoding, "ignore") for character in wide]
        everyday = [code for code in codes if code and code[0] in leads]
        shares.append(len(everyday) / max(len(wide), 1))
    return max(shares)
