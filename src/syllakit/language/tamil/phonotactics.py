"""Articulatory categories, and what Saraswathi and Geetha say cannot occur (section 3 and Table 5).

Several of their rules are false of written Tamil as worded. So each case of a rule is counted in text, and
only one that is rare there is penalised.
"""

from collections import Counter
from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from syllakit.language.tamil.phonemes import LETTERS_OF, phonemes, syllabify
from syllakit.language.tamil.script import VOWELS

WORD_END = "_"

_MEMBERS = {
    "front_vowel": "i ii e ee", "open_vowel": "a aa", "back_vowel": "u uu o oo", "diphthong": "ai au",
    "velar_stop": "k", "palatal_stop": "c", "retroflex_stop": "T", "dental_stop": "t", "labial_stop": "p",
    "voiced_velar": "g h", "voiced_palatal": "j J", "voiced_retroflex": "D", "voiced_dental": "d",
    "voiced_labial": "b v", "sibilant": "s S sh", "weak_fricative": "f H q", "labial_nasal": "m",
    "coronal_nasal": "n nh N", "back_nasal": "ny ng", "glide": "y", "rhotic": "r R", "lateral": "l L zh",
}  # fmt: skip
CATEGORY_OF = {phoneme: category for category, members in _MEMBERS.items() for phoneme in members.split()}
PHONEMES = list(CATEGORY_OF)

_CONSONANTS = set(PHONEMES) - set(VOWELS)
# The paper's seven constraints: none of the first set is followed by one of the second.
_CONSTRAINTS = [
    ({WORD_END}, {"zh", "n", "R", "r", "s", "S"}),
    ({WORD_END}, {"p", "b"}),
    ({"k", "g", "h", "ny", "ng", "d", "R", "m"}, {WORD_END}),
    ({"zh"}, _CONSONANTS - {"n", "nh", "b"}),
    ({"R", "b", "d", "H"}, _CONSONANTS),
    ({"ny"}, _CONSONANTS - {"c", "j"}),
    ({"ng"}, _CONSONANTS - {"k", "g"}),
]
_SHORT = {"a", "i", "u", "e", "o"}
_HOMORGANIC = {("m", "b"), ("n", "R"), ("ny", "j"), ("ng", "g"), ("N", "D")}
_RARE = 0.002  # Of running words.


def near_phonemes(phoneme: str) -> list[str]:
    """Those of its category, then its letter's other allophones."""
    kin = [other for other in PHONEMES if LETTERS_OF[other][-1] == LETTERS_OF[phoneme][-1]]
    nearest = [*_MEMBERS[CATEGORY_OF[phoneme]].split(), *kin, "a" if phoneme in VOWELS else "h"]
    return [other for other in dict.fromkeys(nearest) if other != phoneme]


class Case(NamedTuple):
    """One thing that a rule forbids."""

    rule: str
    sounds: str
    share: float  # Of the running words of a text that have it.

    @property
    def penalty(self) -> float:
        """A log probability: 0 unless the case is rare, and the lower the rarer."""
        return float(np.log(min(max(self.share, 1e-6) / _RARE, 1)))


def broken_constraints(first: str, second: str) -> Iterator[tuple[str, str]]:
    """The rule and the sounds of each case that two phonemes in a row break. Either may be WORD_END."""
    for number, (before, after) in enumerate(_CONSTRAINTS, 1):
        if first in before and second in after:
            yield f"constraint {number}", f"{first} {second}"


def broken_patterns(syllable: tuple[str, ...], is_first: bool) -> Iterator[tuple[str, str]]:
    """The rows of Table 5. Those for a consonant and a vowel hold at the start of a word alone."""
    shape = "".join("V" if each in VOWELS else "C" for each in syllable)
    first, last = syllable[0], syllable[-1]
    if shape == "VC" and last == ("zh" if first in _SHORT else "v"):
        yield "Table 5, VC", f"V {last}"
    onsets = {"zh": {"ng", "N", "n", "ny", "r", "T", "D", "l", "L"}, "v": {"ng", "N", "n", "ny", "R"}}
    if shape == "CVC" and first in onsets.get(last, ()):
        yield "Table 5, CVC", f"{first} V {last}"
    if is_first and shape.startswith("CV") and first in ("ng", "N", "zh", "L", "R", "n"):
        yield "Table 5, CV", f"{first} V"
    if shape == "VCC" and syllable[1:] in _HOMORGANIC:
        yield "Table 5, VCC", f"V {syllable[1]} {last}"


def check_rules(counts: Mapping[str, int]) -> list[Case]:
    """The cases that a text's words have, from their counts. Any other case has a share of 0."""
    pairs: Counter[tuple[str, str]] = Counter()
    syllables: Counter[tuple[tuple[str, ...], bool]] = Counter()
    for word, count in counts.items():
        spoken = phonemes(word)
        for pair in set(pairwise([WORD_END, *spoken, WORD_END])):
            pairs[pair] += count
        for place, syllable in enumerate(syllabify(spoken)):
            syllables[syllable, place == 0] += count
    found: Counter[tuple[str, str]] = Counter()
    for (first, second), count in pairs.items():
        for case in broken_constraints(first, second):
            found[case] += count
    for (syllable, is_first), count in syllables.items():
        for case in broken_patterns(syllable, is_first):
            found[case] += count
    total = sum(counts.values())
    return [Case(rule, sounds, count / total) for (rule, sounds), count in sorted(found.items())]


class Penalties:
    """Called with the cases that a hypothesis breaks, it gives the sum of their penalties."""

    def __init__(self, cases: list[Case]) -> None:
        self._known = {(case.rule, case.sounds): case for case in cases}

    def __call__(self, broken: Iterator[tuple[str, str]]) -> float:
        return sum(self._known.get(case, Case(*case, 0.0)).penalty for case in broken)
