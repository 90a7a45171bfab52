"""Pinyin and Zhuyin in any common spelling, as tokens such as `lv4`. Tone 5 is the neutral tone."""

import re
import unicodedata
from functools import cache

from syllakit.errors import SyllakitError
from syllakit.language.mandarin.inventory import syllables
from syllakit.language.symbols import BREAK

NEUTRAL = 5
ERHUA = f"er{NEUTRAL}"  # The 儿 that may merge into the syllable before it.
_PINYIN_MARKS = {"\u0304": 1, "\u0301": 2, "\u030c": 3, "\u0306": 3, "\u0300": 4}
_ZHUYIN_MARKS = {"ˉ": 1, "ˊ": 2, "ˇ": 3, "ˋ": 4, "˙": NEUTRAL}
# Interjections and other spellings that the inventory lacks.
_RESPELT = {"n": "en", "ng": "en", "m": "en", "hm": "hen", "hng": "heng", "r": "er", "lue": "lve", "nue": "nve",
            "jv": "ju", "qv": "qu", "xv": "xu", "yv": "yu", "jve": "jue", "qve": "que", "xve": "xue",
            "yve": "yue", "jvan": "juan", "qvan": "quan", "xvan": "xuan", "yvan": "yuan", "jvn": "jun",
            "qvn": "qun", "xvn": "xun", "yvn": "yun", "e\u0302": "eh", "lvan": "luan", "nun": "nen"}  # fmt: skip
_ZHUYIN = re.compile("˙?[\u3105-\u3129]+[ˉˊˇˋ˙]?")
_WIDE_OFFSET = ord("！") - ord("!")  # From an ASCII character to its full-width form.
_PIECE = re.compile(rf"({_ZHUYIN.pattern})|((?:u:|[a-z\u0300-\u036f])+[0-5]?)|([^\s'’-])")


def split_token(token: str) -> tuple[str, int]:
    """The base syllable and its tone, which is 0 if it is not known."""
    return (token[:-1], int(token[-1])) if token[-1].isdigit() else (token, 0)


def is_break(character: str) -> bool:
    """Whether it is punctuation or a symbol."""
    return unicodedata.category(character)[0] in "PS"


def is_syllable(spelling: str) -> bool:
    return spelling in syllables()


def parse_reading(reading: str) -> list[str]:
    """The tokens of pinyin or Zhuyin, with BREAK at punctuation.

    Pinyin without any tone stays toneless; beside toned syllables, an unmarked one is neutral.
    """
    # Not NFKD, which would turn Zhuyin's tone marks into accents.
    narrow = "".join(chr(ord(c) - _WIDE_OFFSET) if "！" <= c <= "～" else c for c in reading)
    tokens = []
    for zhuyin, pinyin, other in _PIECE.findall(unicodedata.normalize("NFD", narrow.lower())):
        if zhuyin:
            tokens += _parse_zhuyin(zhuyin)
        elif pinyin:
            tokens += _parse_pinyin(pinyin)
        elif is_break(other):
            tokens.append(BREAK)
        else:
            raise SyllakitError(f"'{other}' in '{reading}' is not pinyin or Zhuyin; write it like ni3 hao3")
    if any(token[-1].isdigit() for token in tokens):
        return [token if token == BREAK or token[-1].isdigit() else f"{token}{NEUTRAL}" for token in tokens]
    return tokens


def _parse_pinyin(spelling: str) -> list[str]:
    tones = [_PINYIN_MARKS[mark] for mark in spelling if mark in _PINYIN_MARKS]
    if spelling[-1].isdigit():
        tones = [int(spelling[-1]) or NEUTRAL]
    base = "".join(letter for letter in spelling.rstrip("012345") if letter not in _PINYIN_MARKS)
    base = base.replace("u:", "v").replace("u\u0308", "v")
    tokens = _with_erhua(base, "r", _pinyin_names(), str(tones[0]) if tones else "")
    if not tokens or len(tones) > 1:
        shown = unicodedata.normalize("NFC", spelling)
        raise SyllakitError(f"'{shown}' is not one pinyin syllable; write them like ni3 hao3")
    return tokens


def _parse_zhuyin(spelling: str) -> list[str]:
    tone = next((_ZHUYIN_MARKS[mark] for mark in spelling if mark in _ZHUYIN_MARKS), 1)
    base = spelling.strip("".join(_ZHUYIN_MARKS))
    if tokens := _with_erhua(base, "ㄦ", _zhuyin_names(), str(tone)):
        return tokens
    raise SyllakitError(f"'{spelling}' is not one Zhuyin syllable; put spaces between syllables")


def _with_erhua(base: str, suffix: str, names: dict[str, str], tone: str) -> list[str]:
    """The token of a syllable, and a second one if it ends in the `suffix` for 儿. Empty if it is no syllable."""
    if base in names:
        return [names[base] + tone]
    if base.endswith(suffix) and base[:-1] in names:
        return [names[base[:-1]] + tone, ERHUA if tone else "er"]
    return []


@cache
def _pinyin_names() -> dict[str, str]:
    return {name: name for name in syllables()} | _RESPELT


@cache
def _zhuyin_names() -> dict[str, str]:
    return {syllable.zhuyin: name for name, syllable in syllables().items()}
