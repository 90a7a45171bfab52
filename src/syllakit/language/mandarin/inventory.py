"""The base syllables, as the thesis's 100 initials and 40 finals (Chung, appendices 1 and 2)."""

from functools import cache
from pathlib import Path
from typing import NamedTuple

from syllakit.base.io.tables import read_table

# For a unit with too little data: what sounds most like it, nearest first.
_NEAR_FINALS = {
    "NULL1": "NULL2 e", "NULL2": "NULL1 e", "a": "ai an", "o": "wo ou e", "e": "en NULL1", "eh": "ye ei ai",
    "ai": "a an", "ei": "wei ye", "ao": "ou a", "ou": "ao wo", "an": "ang ai", "en": "eng e", "ang": "an ao",
    "eng": "en weng", "yi": "yu yin", "wu": "wo ou", "yu": "yi yue", "ya": "a yang", "ye": "yue yan",
    "yai": "ai ya", "yao": "ao you", "you": "ou yao", "yan": "ye an", "yin": "ying yi", "yang": "ang ya",
    "ying": "yin yi", "wa": "a wang", "wo": "o ou", "wai": "ai wan", "wei": "ei", "wan": "an wang",
    "wen": "en weng", "wang": "ang wan", "weng": "eng wen", "yue": "ye yu", "yuan": "yan wan",
    "yun": "yin yu", "yung": "weng you", "er": "e a", "yo": "you o yao",
}  # fmt: skip
_NEAR_CONTEXTS = {"NULL": "e a w o y", "a": "e o w NULL y", "o": "w e a NULL y", "e": "a o NULL w y",
                  "y": "yu e a o w", "w": "o e a NULL y", "yu": "y w e a o"}  # fmt: skip
_NEAR_CONSONANTS = ["zh z j", "ch c q", "sh s x", "b d g", "p t k", "m n l r INULL", "f h"]


class SyllableParts(NamedTuple):
    zhuyin: str
    initial: str
    final: str


@cache
def syllables() -> dict[str, SyllableParts]:
    """By toneless pinyin, with v for ü."""
    rows = read_table(Path(__file__).with_name("syllables.tsv"), ["syllable", *SyllableParts._fields])
    return {row.cells["syllable"]: SyllableParts(*(row.cells[name] for name in SyllableParts._fields)) for row in rows}


def near_finals(final: str) -> list[str]:
    """Those that sound most like it, nearest first."""
    return _NEAR_FINALS[final].split()


def near_initials(initial: str) -> list[str]:
    """The same consonant before another vowel, then a like consonant."""
    consonant, context = initial.split("_")
    family = next(group.split() for group in _NEAR_CONSONANTS if consonant in group.split())
    known = {syllable.initial for syllable in syllables().values()} - {initial}
    contexts = [context, *_NEAR_CONTEXTS[context].split()]
    names = (f"{other}_{vowel}" for other in dict.fromkeys([consonant, *family]) for vowel in contexts)
    return [name for name in names if name in known]
