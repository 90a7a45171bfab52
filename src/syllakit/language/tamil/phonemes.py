"""Letters as phonemes, with the stop allophones of Chen and Lin's Table 3, and phonemes as syllables."""

from collections.abc import Sequence
from itertools import pairwise

from syllakit.language.tamil.script import AYTHAM, CONSONANTS, VOWELS, letters, spell

NASALS = {"ng", "ny", "N", "nh", "m", "n"}
_AFTER_NASAL = {"k": "g", "c": "j", "T": "D", "t": "d", "p": "b"}
_BETWEEN_VOWELS = {"k": "h", "c": "s", "T": "D", "t": "d", "p": "b"}
_AFTER_R_OR_Y = {"k": "h"}
# Each allophone has its own name, so that phonemes can be spelt again. ஃப is f.
LETTERS_OF = (
    {name: [name] for name in [*VOWELS, *CONSONANTS.values(), AYTHAM]}
    | {allophone: [stop] for table in (_AFTER_NASAL, _BETWEEN_VOWELS) for stop, allophone in table.items()}
    | {"f": [AYTHAM, "p"]}
)


def phonemes(word: str) -> list[str]:
    """The names of a normalised word's phonemes."""
    return pronounce_letters(letters(word))


def pronounce_letters(names: Sequence[str]) -> list[str]:
    """The phonemes of one word's letters, as `letters` names them: each stop becomes its allophone."""
    spoken: list[str] = []
    for previous, name, following in zip(["", *names], names, [*names[1:], ""], strict=False):
        if name == "p" and spoken[-1:] == [AYTHAM]:
            spoken[-1] = "f"
        elif previous in NASALS:
            spoken.append(_AFTER_NASAL.get(name, name))
        elif previous in VOWELS and following in VOWELS:
            spoken.append(_BETWEEN_VOWELS.get(name, name))
        elif previous in ("r", "y") and following in VOWELS:
            spoken.append(_AFTER_R_OR_Y.get(name, name))
        else:
            spoken.append(name)
    return spoken


def to_script(spoken: Sequence[str]) -> str:
    """The word that has these phonemes, in Tamil letters."""
    return spell([letter for phoneme in spoken for letter in LETTERS_OF[phoneme]])


def syllabify(spoken: Sequence[str]) -> list[tuple[str, ...]]:
    """The eight rules of Saraswathi and Geetha, 5.1, come to this: a vowel takes one consonant before it.

    The other consonants close the syllable before, or open the word. Without a vowel, they are the nucleus.
    """
    vowels = [index for index, phoneme in enumerate(spoken) if phoneme in VOWELS]
    starts = [max(vowel - 1, previous + 1) for previous, vowel in pairwise(vowels)]
    return [tuple(spoken[start:end]) for start, end in pairwise([0, *starts, len(spoken)]) if end > start]
