"""The keywords and numbers of a master macro file (MMF), in text and in binary."""

import math
import re
import struct
from functools import lru_cache
from pathlib import Path

import numpy as np

from syllakit.base.htk.strings import encoding_of_names, unescape_bytes
from syllakit.base.io.files import read_bytes
from syllakit.base.io.text import decode_text
from syllakit.errors import SyllakitError, bad_file

# In binary, a keyword is a colon and one of these bytes, and the numbers after it are binary too.
BINARY_CODES = {
    "BEGINHMM": 0, "ENDHMM": 2, "NUMMIXES": 3, "NUMSTATES": 4, "STREAMINFO": 5, "VECSIZE": 6, "NULLD": 7,
    "POISSOND": 8, "GAMMAD": 9, "DIAGC": 12, "FULLC": 13, "STATE": 15, "TMIX": 16, "MIXTURE": 17,
    "STREAM": 18, "SWEIGHTS": 19, "MEAN": 20, "VARIANCE": 21, "INVCOVAR": 22, "GCONST": 24, "DURATION": 25,
    "TRANSP": 27, "XFORM": 23, "XFORMKIND": 90, "PARENTXFORM": 91, "NUMXFORMS": 92, "XFORMSET": 93, "LINXFORM": 94,
    "OFFSET": 95, "BIAS": 96, "LOGDET": 97, "BLOCKINFO": 98, "BLOCK": 99, "BASECLASS": 100, "XFORMWGTSET": 102,
    "CLASSXFORM": 103, "MMFIDMASK": 104, "ADAPTKIND": 107, "PREQUAL": 108, "INPUTXFORM": 109,
}  # fmt: skip
_BINARY_KEYWORDS = {code: keyword for keyword, code in BINARY_CODES.items()}
_MIXTURE_KEYWORDS = ("MIXTURE", "MEAN", "VARIANCE", "GCONST")
_KEYWORD = re.compile(rb"\s*(?::(.)|<(\w+)>|(~[a-z])|\Z)", re.DOTALL)
_NAME = re.compile(rb'\s*(?:"((?:\\.|[^"\\\n])*)"|([^\s<"]+))')
# What follows it tells a macro from the same bytes among binary numbers.
_HMM_NAME = re.compile(b"~h" + _NAME.pattern + rb"\s*(?:<(?i:BEGINHMM)>|:\x00)")
_WORD = re.compile(rb"\s*([^\s<~:]+)")
_NUMBERS = re.compile(rb"[^<~:]*")
_ITEM_LIST = re.compile(rb"\s*\{([^{}]*)\}")
END = "the end of the file"


@lru_cache(maxsize=128)
def blank_mixture(size: int, dimension: int) -> np.ndarray:
    """A binary mixture without macros, as one record a Gaussian, with its keywords but not yet its values."""
    marks, vector = (">u2", 2), (">f4", dimension)  # A mark is a keyword and a count.
    layout = [("MIXTURE", marks), ("weight", ">f4"), ("MEAN", marks), ("mean", vector),
              ("VARIANCE", marks), ("variance", vector), ("GCONST", ">u2", 1), ("gconst", ">f4")]  # fmt: skip
    records = np.zeros(size, layout)
    records["MIXTURE"][:, 1], records["MEAN"], records["VARIANCE"] = np.arange(1, size + 1), dimension, dimension
    for keyword in _MIXTURE_KEYWORDS:
        records[keyword][:, 0] = ord(":") << 8 | BINARY_CODES[keyword]
    return records


class Tokens:
    """A cursor that looks one keyword ahead. Macros are the keywords `~h`, `~s` and so on."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._content = read_bytes(path)
        if self._content[:2] in (b"\xff\xfe", b"\xfe\xff", b"\xef\xbb"):
            self._content = decode_text(self._content, path).encode()
        hmm_names = (found[found.lastindex or 0] for found in _HMM_NAME.finditer(self._content))
        self._encoding = encoding_of_names(unescape_bytes(b" ".join(hmm_names)), path)
        self._position = 0
        self._binary = False

    def error(self, problem: str) -> SyllakitError:
        if self._binary:
            return bad_file(self.path, f"at byte {self._position}: {problem}")
        return bad_file(self.path, problem, self._content.count(b"\n", 0, self._position) + 1)

    def damaged(self, problem: str) -> SyllakitError:
        return self.error(f"{problem}; the file is damaged or is not an HTK model, so copy it again")

    def _look(self) -> tuple[str, re.Match[bytes]]:
        found = _KEYWORD.match(self._content, self._position)
        if not found:
            raise self.damaged("expected a <KEYWORD> or a ~macro")
        if found[1]:
            return _BINARY_KEYWORDS.get(found[1][0], f"binary keyword {found[1][0]}"), found
        return found[2].decode().upper() if found[2] else found[3].decode() if found[3] else END, found

    def peek(self) -> str:
        return self._look()[0]

    def take(self) -> str:
        keyword, found = self._look()
        self._position, self._binary = found.end(), bool(found[1])
        return keyword

    def accept(self, wanted: str) -> bool:
        keyword, found = self._look()
        if keyword == wanted:
            self._position, self._binary = found.end(), bool(found[1])
        return keyword == wanted

    def expect(self, wanted: str) -> None:
        if not self.accept(wanted):
            raise self.unexpected(self.take(), f"<{wanted}>")

    def unexpected(self, keyword: str, wanted: str) -> SyllakitError:
        if keyword == END or keyword in ("BEGINHMM", "ENDHMM", "STATE", "MIXTURE", "MEAN", "VARIANCE", "TRANSP"):
            return self.damaged(f"expected {wanted} but found {keyword}")
        return self.error(f"{keyword} is not supported here; use one stream of diagonal Gaussian mixtures")

    def name(self) -> str:
        found = _NAME.match(self._content, self._position)
        if not found:
            raise self.damaged("expected a macro's name")
        self._position = found.end()
        return unescape_bytes(found[found.lastindex or 0]).decode(self._encoding, "surrogateescape")

    def count(self) -> int:
        value = self._number(">h")
        if value != int(value) or not 0 < value < 1 << 15:
            raise self.damaged(f"expected a count but found {value:g}")
        return int(value)

    def integer(self) -> int:
        """Transforms count from 0, and in binary with four bytes."""
        value = self._number(">i")
        if value != int(value) or not 0 <= value < 1 << 15:
            raise self.damaged(f"expected a count but found {value:g}")
        return int(value)

    def item_list(self) -> str:
        """What is between its braces."""
        found = _ITEM_LIST.match(self._content, self._position)
        if not found:
            raise self.damaged("expected an {item list}")
        self._position = found.end()
        return unescape_bytes(found[1]).decode(self._encoding, "surrogateescape").strip()

    def real(self) -> float:
        return self._number(">f")

    def _number(self, layout: str) -> float:
        try:
            if self._binary:
                (value,) = struct.unpack_from(layout, self._content, self._position)
                self._position += struct.calcsize(layout)
            else:
                found = _WORD.match(self._content, self._position)
                value = float(found[1] if found else "")
                self._position = found.end() if found else self._position
        except (ValueError, struct.error):
            value = math.nan
        if not math.isfinite(value):
            raise self.damaged("expected a number")
        return value

    def plain_mixture(self, size: int, dimension: int) -> np.ndarray | None:
        """The records of `blank_mixture`, if that is what follows. It is ten times as fast as a value at a time."""
        if not self._binary or not 0 < 8 * size * dimension < len(self._content):
            return None
        blank = blank_mixture(size, dimension)
        if self._position + blank.nbytes > len(self._content):
            return None
        records = np.frombuffer(self._content, blank.dtype, size, self._position)
        if any(records[keyword].tobytes() != blank[keyword].tobytes() for keyword in _MIXTURE_KEYWORDS):
            return None
        self._position += blank.nbytes
        return records

    def vector(self, size: int) -> np.ndarray:
        try:
            if self._binary:
                values, end = np.frombuffer(self._content, ">f4", size, self._position), 4 * size
            else:
                text = _NUMBERS.match(self._content, self._position)
                numbers = text[0].rstrip() if text else b""
                values, end = np.array(numbers.split(), float), len(numbers)
        except ValueError:
            values = np.empty(0)
        if len(values) != size:
            raise self.damaged(f"expected {size} numbers")
        self._position += end
        return values
