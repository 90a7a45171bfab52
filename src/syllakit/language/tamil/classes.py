"""The 149 syllable classes of Chen and Lin: an onset, a vowel and at most one of three codas.

Vowel length is ignored, and so are the differences among dentals and retroflexes, laterals, rhotics and
nasals other than m.
"""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

from syllakit.base.io.tables import read_table
from syllakit.errors import bad_file
from syllakit.language.tamil.phonemes import NASALS, syllabify
from syllakit.language.tamil.script import VOWELS, spell
from syllakit.language.tamil.words import word_phonemes

SIZE = 149
INVENTORY = Path(__file__).with_name("classes.tsv")
_ONSETS = {
    "c": "ch", "T": "t", "D": "d", "ng": "n", "ny": "n", "N": "n", "nh": "n", "zh": "l", "L": "l", "R": "r",
    "J": "j", "sh": "s", "S": "s", "H": "h", "q": "h", "f": "p",
}  # fmt: skip
_CODAS = dict.fromkeys(NASALS, "n") | dict.fromkeys(["l", "L", "zh"], "l") | {"r": "r", "R": "r"}
_STOPS = {"k", "c", "T", "t", "p"}
# Where speakers depart from Table 3: g between vowels, s at the start of a word, and p inside a compound.
_ALSO_SAID = {"h_": ["g_"], "ch_": ["s_"], "b_": ["p_"]}
_NEAR_ONSETS = {
    "": "y v h", "b": "p v", "ch": "s j", "d": "t r", "g": "k h", "h": "g k", "j": "ch s", "k": "g h", "l": "r d",
    "m": "n b", "n": "m l", "p": "b t", "r": "d l", "s": "ch j", "t": "d p", "v": "b m", "y": "l v",
}  # fmt: skip
_NEAR_VOWELS = {"a": "e o ai", "ai": "e a i", "e": "ai i a", "i": "e u ai", "o": "u a e", "u": "o i a"}
# Where a step down an onset's neighbours costs 1.
_VOWEL_COST = 1.8
_LOST_CODA_COST = 0.5
_OTHER_CODA_COST = 2.5
_NAME = re.compile(r"(ch|[bdghjklmnprstvy]?)(ai|[aeiou])([nlr]?)")
_ONSET_LETTERS = {"b": "p", "ch": "c", "d": "t", "g": "k", "h": "k", "j": "c", "s": "c"}


class Shape(NamedTuple):
    """A syllable as the classes see it. Its name is the three in a row; the onset and the coda may be ""."""

    onset: str
    vowel: str
    coda: str

    def __str__(self) -> str:
        return "".join(self)

    @classmethod
    def parse(cls, name: str) -> "Shape":
        if found := _NAME.fullmatch(name):
            return cls(*found.groups())
        raise ValueError(name)

    @property
    def parts(self) -> tuple[str, ...]:
        """The units that it is made of, such as k_ _a_ _n."""
        onset = [f"{self.onset}_"] if self.onset else []
        coda = [f"_{self.coda}"] if self.coda else []
        return (*onset, f"_{self.vowel}_", *coda)

    @property
    def phonemes(self) -> list[str]:
        """As it is said from the prompt sheet, with a short vowel."""
        onset = "c" if self.onset == "ch" else self.onset
        return [name for name in (onset, self.vowel, self.coda) if name]

    def script(self, *, long: bool = False) -> str:
        """Tamil does not write voicing, so ka, ga and ha look the same."""
        vowel = self.vowel * 2 if long and self.vowel != "ai" else self.vowel
        return spell([name for name in (_ONSET_LETTERS.get(self.onset, self.onset), vowel, self.coda) if name])


def are_names(reading: str) -> bool:
    """Whether a reading is a row of classes, such as `ka nan`."""
    return bool(reading.split()) and all(map(_NAME.fullmatch, reading.split()))


def shapes(spoken: Sequence[str]) -> list[Shape]:
    """A word's syllables after the merges, before they are fitted to an inventory."""
    merged = []
    for syllable in syllabify(spoken):
        nucleus = next((index for index, phoneme in enumerate(syllable) if phoneme in VOWELS), len(syllable))
        # A consonant without a vowel is said with one: ஸ்ரீ is siri, and the letter க் is ik.
        onsets = [_ONSETS.get(phoneme, phoneme) for phoneme in syllable[:nucleus]]
        if nucleus == len(syllable):
            merged.append(Shape("", "i", _CODAS.get(syllable[0], "")))
            continue
        merged += [Shape(onset, "i", "") for onset in onsets[:-1]]
        onset = onsets[-1] if onsets else ""
        vowel = _vowel(syllable[nucleus])
        codas = syllable[nucleus + 1 :]
        if vowel == "a" and codas[:1] == ("y",):
            vowel = "ai"
        coda = next((_CODAS[phoneme] for phoneme in codas if phoneme in _CODAS), "")
        merged.append(Shape(onset, vowel, coda))
    return merged


def full_spellings(spoken: Sequence[str]) -> list[list[tuple[str, ...]]]:
    """A word's syllables in the classes' parts, such as k_ _a_ _n, each with the ways in which it is said.

    A consonant that no class keeps is said as its onset. The first of two stops is only a silent closure.
    """
    syllables = syllabify(spoken)
    spellings = []
    for syllable, following in zip(syllables, [*syllables[1:], ("",)], strict=True):
        parts = []
        is_coda = False
        for phoneme, after in zip(syllable, [*syllable[1:], following[0]], strict=True):
            if phoneme in VOWELS:
                parts.append(f"_{_vowel(phoneme)}_")
                is_coda = True
            elif is_coda and (phoneme in _STOPS or phoneme == after == "R"):
                continue
            elif is_coda and phoneme in _CODAS and phoneme != "m":
                parts.append(f"_{_CODAS[phoneme]}")
            else:
                parts.append(f"{_ONSETS.get(phoneme, phoneme)}_")
        first, *rest = parts
        spellings.append([(way, *rest) for way in [first, *_ALSO_SAID.get(first, [])]])
    return spellings


def _vowel(phoneme: str) -> str:
    return {"ai": "ai", "au": "o"}.get(phoneme, phoneme[0])


def nearest(shape: Shape, inventory: Collection[str]) -> str:
    """The inventory's nearest class: a coda is given up before an onset, and that before a vowel."""

    def rank(wanted: str, near: str, offered: str) -> int:
        order = [wanted, *near.split()]
        return order.index(offered) if offered in order else 2 * len(order)

    def distance(name: str) -> tuple[float, str]:
        other = Shape.parse(name)
        onset = rank(shape.onset, _NEAR_ONSETS[shape.onset], other.onset)
        vowel = rank(shape.vowel, _NEAR_VOWELS[shape.vowel], other.vowel)
        coda = 0.0
        if other.coda != shape.coda:
            coda = _OTHER_CODA_COST if other.coda else _LOST_CODA_COST
        return coda + onset + _VOWEL_COST * vowel, name

    return min(inventory, key=distance)


def near_parts(part: str) -> list[str]:
    """The parts whose model it may borrow, nearest first. A coda borrows from its own onset."""
    name = part.strip("_")
    if part in PARTS["vowel"]:
        return [f"_{near}_" for near in _NEAR_VOWELS[name].split()]
    if part in PARTS["coda"]:
        return [f"{name}_"]
    return [f"{near}_" for near in _NEAR_ONSETS[name].split()]


PARTS = {
    "onset": [f"{onset}_" for onset in _NEAR_ONSETS if onset],
    "vowel": [f"_{vowel}_" for vowel in _NEAR_VOWELS],
    "coda": ["_n", "_l", "_r"],
}


def read_inventory(path: Path = INVENTORY) -> dict[str, str]:
    """Each class, and whether it comes from the `paper` or is `derived`."""
    inventory = {}
    for line, cells in read_table(path, ["class"]):
        if not _NAME.fullmatch(cells["class"]):
            raise bad_file(path, f"'{cells['class']}' is not a class; write it like a, kai or chan", line)
        inventory[cells["class"]] = cells.get("source", "")
    if not inventory:
        raise bad_file(path, "has no classes; make it with local/derive_tamil_lists.py")
    return inventory


def derive_inventory(word_counts: Iterable[tuple[str, float]], published: Collection[str]) -> dict[str, str]:
    """The paper's classes, and the most frequent others up to 149."""
    counts: defaultdict[str, float] = defaultdict(float)
    for word, count in word_counts:
        for shape in word_shapes(word):
            counts[str(shape)] += count
    others = sorted(counts.keys() - set(published), key=lambda name: (-counts[name], name))
    return dict.fromkeys(published, "paper") | dict.fromkeys(sorted(others[: SIZE - len(published)]), "derived")


@cache
def word_shapes(word: str) -> tuple[Shape, ...]:
    return tuple(shapes(word_phonemes(word)))
