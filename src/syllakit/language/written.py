"""Words as they stand in a text, each with the ways to say it. An alignment shows them beside its tokens."""

import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

Sound = tuple[str, str]  # A token, and the character or word that it belongs to, or "".
Choice = Sequence[tuple[Sound, ...]]  # The ways to say a part of a word, likeliest first. A way may be empty.
Span = tuple[int, int]

_SPOKEN_PUNCTUATION = "%％‰&@#-"


class WrittenWord(NamedTuple):
    """A word's place in its line, and the parts in which it is said."""

    start: int  # In its line; the end is exclusive.
    end: int
    parts: Sequence[Choice]  # None at all, if it cannot be pronounced.
    doubt: str = ""  # What was guessed, with its remedy.


def spaced_words(line: str) -> list[Span]:
    """What stands between spaces, without the punctuation round it."""
    spans = []
    for found in re.finditer(r"[^\s—…]+", line):
        kept = [place for place in range(*found.span()) if not _is_silent(line[place])]
        if kept and found[0].strip("-"):
            start = found.start() if re.match(r"\.\d", found[0]) else kept[0]  # The point of .5 is said.
            spans.append((start, kept[-1] + 1))
    return spans


def _is_silent(character: str) -> bool:
    return unicodedata.category(character)[0] == "P" and character not in _SPOKEN_PUNCTUATION
