"""What the dictionaries say: pypinyin's words and characters, jieba's word boundaries, and our own tables.

Each is loaded when it is first asked, as the large ones are slow to import.
"""

import runpy
from collections.abc import Iterator
from functools import cache
from importlib.util import find_spec
from itertools import accumulate
from pathlib import Path
from typing import Any

from syllakit.base.io.text import read_lines
from syllakit.errors import SyllakitError
from syllakit.language.mandarin.notation import NEUTRAL, parse_reading, split_token
from syllakit.language.written import Span

_LONGEST_WORD = 10
# pypinyin's words hold some sandhi already; ours is applied to all alike.
_DICTIONARY_TONES = {("一", "yi2"): "yi1", ("一", "yi4"): "yi1", ("不", "bu2"): "bu4"}


@cache
def table(name: str) -> dict[str, list[str]]:
    """A file of this folder, with a word and its readings on each line."""
    rows = [line.split() for _, line in read_lines(Path(__file__).with_name(f"{name}.txt")) if line[0] != "#"]
    return {word: readings for word, *readings in rows}


@cache
def character_readings(character: str) -> list[str]:
    """Its everyday readings outside any known word, likeliest first; none if it is unknown."""
    if character in table("polyphones"):
        return table("polyphones")[character]
    spellings = _pypinyin("pinyin_dict").get(ord(character), "").split(",")
    return _tokens(character, spellings[:1])


def word_readings(word: str) -> list[list[str]]:
    """The readings of each character of a word that `find_words` has found."""
    return [
        _tokens(character, spellings) or character_readings(character)
        for character, spellings in zip(word, _words()[word], strict=True)
    ]


def find_words(text: str) -> Iterator[Span]:
    """Every word of the dictionary, from left to right, and the longest first."""
    words = _words()
    for start in range(len(text) - 1):
        for end in range(min(start + _LONGEST_WORD, len(text)), start + 1, -1):
            if text[start:end] in words:
                yield start, end


def word_boundaries(text: str) -> set[int]:
    """The places at which the segmenter cuts the text, with both its ends."""
    import rjieba

    words = rjieba.cut(text, hmm=False)  # Its guesses at unknown words join a surname to what stands before it.
    return set(accumulate(map(len, words), initial=0))


@cache
def _words() -> dict[str, Any]:
    surnames = {name: [[token] for token in tokens] for name, tokens in table("surnames").items() if len(name) > 1}
    return _pypinyin("phrases_dict") | surnames


@cache
def _pypinyin(name: str) -> dict[Any, Any]:
    """One of its data modules, run by itself. Importing the package would also build a segmenter, at every start."""
    package = find_spec("pypinyin")
    if not package or not package.origin:
        raise SyllakitError("Chinese characters need the package pypinyin; install syllakit again")
    return runpy.run_path(str(Path(package.origin).with_name(f"{name}.py")))[name]


def _tokens(character: str, spellings: list[str]) -> list[str]:
    tokens = filter(None, map(_token, spellings))
    return [_DICTIONARY_TONES.get((character, token), token) for token in tokens]


@cache
def _token(spelling: str) -> str:
    """Empty for a syllable that the inventory lacks."""
    try:
        tokens = parse_reading(spelling)
    except SyllakitError:
        return ""
    if not tokens:
        return ""
    base, tone = split_token(tokens[0])
    return f"{base}{tone or NEUTRAL}"
