"""The ways in which Tamil is said. A token is a phoneme, with its context where that allows several: `k.lone`."""

from collections.abc import Sequence

from syllakit.language.tamil.malayalam_phonemes import NEAREST_TAMIL
from syllakit.language.tamil.phonotactics import WORD_END
from syllakit.language.tamil.script import VOWELS

# Besides the phoneme itself, the units that may be said for a token, with their odds against it.
VARIANTS: dict[str, dict[str, float]] = {
    # After the first syllable, u is unrounded and ai is shortened.
    "u.late": {"U": 1.0},
    "ai.late": {"a y": 1.0, "e": 1.0, "e y": 1.0, "a": 0.3},
    "ai.any": {"a y": 1.0, "a i": 1.0},
    "au.any": {"a v": 1.0, "a u": 1.0},
    # A word that begins with a mid vowel gets a glide.
    "e.first": {"y e": 0.5},
    "ee.first": {"y ee": 0.5},
    "o.first": {"v o": 0.5},
    "oo.first": {"v oo": 0.5},
    # The script does not tell the voiced stops of loans, nor those after a liquid.
    "k.lone": {"g": 0.3, "h": 0.1},
    "c.lone": {"S": 1.0, "s": 1.0},
    "T.lone": {"D": 0.3},
    "t.lone": {"d": 0.3},
    "p.lone": {"b": 0.3},
    # Between vowels, and at the joint of a compound.
    "h.any": {"g": 1.0, "H": 0.3, "k": 0.1},
    "s.any": {"S": 1.0, "c": 0.1},
    "b.any": {"p": 0.3},
    # ற்ற is tr or tt, and ன்ற is ndr or nn.
    "R.coda": {"T": 1.0, "rt": 1.0, "t": 0.3, "r": 0.3},
    "R.doubled": {"r": 1.0, "rt": 0.5, "t": 0.1},
    "R.nasal": {"D R": 1.0, "rd R": 1.0, "D r": 1.0, "rd": 0.5, "n": 0.1},
    # Distinctions that many speakers have lost, and letters for one sound.
    "R.any": {"r": 1.0},
    "r.any": {"R": 1.0},
    "n.any": {"nh": 0.3, "N": 0.3},
    "nh.any": {"n": 1.0},
    "N.any": {"n": 0.3},
    "L.any": {"l": 0.3},
    "zh.any": {"L": 0.3},
    "j.any": {"J": 1.0},
    "J.any": {"j": 1.0},
    "sh.any": {"s": 0.3},
    "q.any": {"H": 1.0, "h": 1.0},
    # A syllable class stands for both lengths of its vowel.
    **{f"{vowel}.class": {2 * vowel: 1.0} for vowel in "aeiou"},
}

_LIQUIDS = {"y", "r", "l", "L", "zh"}


def add_contexts(phonemes: Sequence[str]) -> list[str]:
    """The tokens of a word's phonemes."""
    tokens = []
    is_late = False
    for previous, phoneme, following in zip(["", *phonemes], phonemes, [*phonemes[1:], ""], strict=False):
        choices = (f"{phoneme}.{context}" for context in _contexts(previous, following, is_late))
        tokens.append(next((token for token in choices if token in VARIANTS), phoneme))
        is_late = is_late or phoneme in VOWELS
    return tokens


def _contexts(previous: str, following: str, is_late: bool) -> list[str]:
    """Those that hold, the narrowest first."""
    holds = {
        "coda": following not in VOWELS,
        "doubled": previous == "R",
        "nasal": previous == "n",
        "first": not previous,
        "lone": not previous or previous in _LIQUIDS,
        "late": is_late,
        "any": True,
    }
    return [context for context, is_true in holds.items() if is_true]


def class_token(phoneme: str) -> str:
    """Its token in a syllable that is read from the prompt sheet."""
    return f"{phoneme}.class" if f"{phoneme}.class" in VARIANTS else phoneme


def ways_to_say(token: str) -> list[tuple[tuple[str, ...], float]]:
    """The units of each way, with its odds. The first is the phoneme itself."""
    others = [(tuple(units.split()), odds) for units, odds in VARIANTS.get(token, {}).items()]
    return [((token.partition(".")[0],), 1.0), *others]


def tamil_phoneme(token: str) -> str:
    """The one of the paper's phonemes that a token of either language stands for."""
    phoneme = token.removesuffix(WORD_END).partition(".")[0]
    return NEAREST_TAMIL.get(phoneme, phoneme)
