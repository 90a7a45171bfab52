"""Tamil script as letters: each a pure consonant or a vowel, under a name in ASCII."""

import re
import unicodedata
from collections.abc import Iterable

from syllakit.language.tamil.expressions import spell_expressions

# Capitals are the retroflexes, and R is ற. The last four are the Grantha letters.
_CONSONANT_NAMES = "k ng c ny T N t nh p m y r l v zh L R n J sh S H"
CONSONANTS = dict(zip("கஙசஞடணதநபமயரலவழளறனஜஷஸஹ", _CONSONANT_NAMES.split(), strict=True))
VOWELS = ["a", "aa", "i", "ii", "u", "uu", "e", "ee", "ai", "o", "oo", "au"]
AYTHAM = "q"
_INDEPENDENT = dict(zip("அஆஇஈஉஊஎஏஐஒஓஔ", VOWELS, strict=True))
_SIGNS = dict(zip("ாிீுூெேைொோௌ", VOWELS[1:], strict=True))
_PULLI = "்"
_RESPELT = str.maketrans({"ஶ": "ஸ", "ௐ": "ஓம்", "ஂ": _PULLI, "ௗ": "ள"} | dict.fromkeys("\u200c\u200d\u00ad\u2060"))
_LETTERS = "\u0b82-\u0bd7"
TAMIL_WORD = re.compile(f"[{_LETTERS}]*[\u0b83-\u0bb9][{_LETTERS}]*")
_TOKEN = re.compile(rf"((?:[^\W\d_]|[{_LETTERS}\u0300-\u036f\u0900-\u0dff])+)|(\S)")
_FALSE_AU = re.compile("ௌ(?=[ா-்])")  # Converters from old fonts take ெ and ள for it, as they look alike.
# PDFs give the signs that are drawn left of a consonant before it. It shows where such a sign follows no consonant.
_STRAY_SIGN = re.compile("[ெேைொோௌ](?<![க-ஹா].)[க-ஹ](?![ி-ூ்])")
_SIGN_AND_CONSONANT = re.compile("([ெேைொோௌ])([க-ஹ])(?![ி-ூ்])")
_SPOKEN_SIGNS = set("%％‰&@#°+×÷±√")
_CHARACTERS = {name: character for table in (CONSONANTS, _INDEPENDENT) for character, name in table.items()}
_SIGN_OF = {"a": ""} | {name: sign for sign, name in _SIGNS.items()}


def normalise(text: str) -> str:
    """One spelling for two-part vowel signs and for ஸ்ரீ, each sign after its consonant, and no zero-width characters."""
    joined = text.replace("\u200c", "").replace("\u200d", "")
    if _STRAY_SIGN.search(joined):
        joined = TAMIL_WORD.sub(_in_spoken_order, joined)
    joined = joined.replace("ாெ", "ொ").replace("ாே", "ோ")
    return _FALSE_AU.sub("ெள", unicodedata.normalize("NFC", joined)).translate(_RESPELT)


def _in_spoken_order(word: re.Match[str]) -> str:
    """One stray sign tells that all those of its word are in the order of drawing."""
    return _SIGN_AND_CONSONANT.sub(r"\2\1", word[0]) if _STRAY_SIGN.search(word[0]) else word[0]


def tokenise(text: str) -> list[str]:
    """Words of any script, and each mark of punctuation on its own. Digits become Tamil words."""
    spelt = spell_expressions(normalise(text))
    return [word or mark for word, mark in _TOKEN.findall(spelt)]


def is_word(token: str) -> bool:
    return any(character.isalpha() for character in token)


def is_spoken_sign(token: str) -> bool:
    """Whether a reader would say it. `tokenise` leaves those for which it knows no words."""
    return len(token) == 1 and (token in _SPOKEN_SIGNS or token.isnumeric() or unicodedata.category(token) == "Sc")


def letters(word: str) -> list[str]:
    """Of a normalised word. A vowel sign that follows no consonant is read as its vowel."""
    names = []
    for character, following in zip(word, f"{word[1:]} ", strict=False):
        if character in CONSONANTS:
            names.append(CONSONANTS[character])
            if following != _PULLI and following not in _SIGNS:
                names.append("a")
        elif character in _INDEPENDENT:
            names.append(_INDEPENDENT[character])
        elif character in _SIGNS:
            names.append(_SIGNS[character])
        elif character == "ஃ":
            names.append(AYTHAM)
    return names


def spell(names: Iterable[str]) -> str:
    """The inverse of `letters`."""
    text = ""
    for name in names:
        if name in _SIGN_OF and text.endswith(_PULLI):
            text = text[:-1] + _SIGN_OF[name]
        elif name == AYTHAM:
            text += "ஃ"
        elif name in VOWELS:
            text += _CHARACTERS[name]
        else:
            text += _CHARACTERS[name] + _PULLI
    return text
