"""Chinese characters, simplified or traditional, as syllables in their dictionary tones."""

import unicodedata
from collections.abc import Mapping
from functools import cache
from typing import Any

from syllakit.errors import SyllakitError
from syllakit.lang.mandarin.notation import is_break, parse_reading
from syllakit.lang.mandarin.numbers import spell_numbers
from syllakit.search.grammars import BREAK

# pypinyin's phrases hold some sandhi already; ours is applied to all alike.
_DICTIONARY_TONES = {("一", "yi2"): "yi1", ("一", "yi4"): "yi1", ("不", "bu2"): "bu4"}
_UNSPOKEN_MARKS = set("·•・‧《》〈〉「」『』“”‘’\"'")  # They ask for no pause, and do not stop sandhi.

Reading = list[tuple[str, str]]  # Each token with its character, or with "" where they do not pair up.


@cache
def _converter() -> Any:
    import opencc

    return opencc.OpenCC("tw2s")


def simplify(text: str) -> str:
    """Narrow, lower-case and simplified, without control characters."""
    plain = "".join(c for c in unicodedata.normalize("NFKC", text).lower() if c.isprintable() or c.isspace())
    if any(c.isalpha() and not c.encode("gb2312", "ignore") for c in plain):
        return _converter().convert(plain)
    return plain  # Converting it again would turn 著名 and 乾隆 into other words.


def read_characters(text: str, lexicon: Mapping[str, list[str]]) -> Reading:
    """Words of the lexicon are cut out first, longest first, so no other word reaches across them."""
    text = simplify(text)
    longest = max(map(len, lexicon), default=0)
    reading: Reading = []
    start = position = 0
    while position < len(text):
        pieces = (text[position : position + size] for size in range(longest, 0, -1))
        word = next((piece for piece in pieces if piece in lexicon and _stands_alone(text, position, piece)), "")
        if word:
            reading += _read_run(text[start:position]) + pair_up(word, lexicon[word])
            start = position + len(word)
        position += len(word) or 1
    return reading + _read_run(text[start:])


def _stands_alone(text: str, position: int, word: str) -> bool:
    """An entry for 3 does not apply inside 35."""
    edges = [text[position - 1 : position + 1] if position else "", text[position + len(word) - 1 :][:2]]
    return not any(len(edge) == 2 and edge.isdecimal() for edge in edges)


def pair_up(text: str, tokens: list[str]) -> Reading:
    characters = [character for character in text if character.isalnum()]
    if len(characters) != len(tokens) - tokens.count(BREAK):
        return [(token, "") for token in tokens]
    return [(token, "" if token == BREAK else characters.pop(0)) for token in tokens]


def _read_run(text: str) -> Reading:
    from pypinyin import Style, lazy_pinyin  # Slow to import.

    text = "".join(spell_numbers(text).split())
    spellings = lazy_pinyin(text, Style.TONE3, errors=_blanks, neutral_tone_with_five=True)
    reading: Reading = []
    for character, spelling in zip(text, spellings, strict=True):
        if spelling.rstrip("5"):
            token = _token(spelling)
            reading.append((_DICTIONARY_TONES.get((character, token), token), character))
        elif not is_break(character):
            raise SyllakitError(f"cannot pronounce '{character}' in '{text[:40]}'; give its reading in the lexicon")
        elif character not in _UNSPOKEN_MARKS:
            reading.append((BREAK, ""))
    return reading


def _blanks(unknown: str) -> Any:
    """So that spellings still pair up with characters."""
    return [""] * len(unknown)


@cache
def _token(spelling: str) -> str:
    return parse_reading(spelling)[0]
