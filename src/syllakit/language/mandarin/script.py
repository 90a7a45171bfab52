"""One form for Chinese text: narrow, and in simplified characters."""

import re
import unicodedata
from functools import cache
from typing import Any

from syllakit.language.mandarin.dictionaries import find_words

CHINESE_RUN = re.compile("(?:[\u3007\u3400-\u9fff\uf900-\ufaff\U00020000-\U0003ffff] ?)+")  # Spaces do not end it.
_CONTEXT = 3  # Characters on either side, in which a word is looked for.
_SELDOM_TRADITIONAL = "乾么"  # Alone, they are likelier to be a name and a particle than 干 and 幺.


def has_chinese(text: str) -> bool:
    return bool(CHINESE_RUN.search(text))


def narrow(text: str) -> str:
    """Without full-width forms and control characters."""
    return "".join(c for c in unicodedata.normalize("NFKC", text) if c.isprintable() or c.isspace())


def simplify(text: str) -> str:
    """Narrow, lower-case and simplified."""
    return to_simplified(narrow(text)).lower()


def to_simplified(text: str) -> str:
    """A character that both scripts use, as 著 and 乾, is converted only where its word or the text asks for that."""
    chinese = set("".join(CHINESE_RUN.findall(text)))
    is_simplified = any(_is_in(each, "gb2312") and not _is_in(each, "big5") for each in chinese)
    if not chinese or (is_simplified and all(_is_in(each, "gb2312") for each in chinese)):
        return text
    converted = _converter().convert(text)
    if converted == text or len(converted) != len(text):
        return converted
    changed = [place for place in range(len(text)) if text[place] != converted[place]]
    shared = [place for place in changed if _is_in(text[place], "gb2312")]
    characters = list(text)
    for place in set(changed) - set(shared):
        if _is_in(converted[place], "gbk"):  # Rarer simplified forms have no reading in the dictionary.
            characters[place] = converted[place]

    kept = "".join(characters)
    is_traditional = len(shared) < len(changed)
    for place in shared:
        if _is_in_word(kept, place):
            continue
        is_likely = is_traditional or (len(text) > 1 and text[place] not in _SELDOM_TRADITIONAL)
        if _is_in_word(converted, place) or (is_likely and not is_simplified):
            characters[place] = converted[place]
    return "".join(characters)


@cache
def _converter() -> Any:
    import opencc

    return opencc.OpenCC("tw2s")


def _is_in(character: str, encoding: str) -> bool:
    return bool(character.encode(encoding, "ignore"))


def _is_in_word(text: str, place: int) -> bool:
    first = max(place - _CONTEXT, 0)
    return any(start <= place - first < end for start, end in find_words(text[first : place + _CONTEXT + 1]))
