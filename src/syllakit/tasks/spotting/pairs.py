"""Keywords drawn from transcripts, to calibrate on: runs that were said, and near misses that were not."""

from collections.abc import Sequence
from itertools import chain, islice

import numpy as np

from syllakit.base.htk.dictionary import Dictionary
from syllakit.language.language import Language
from syllakit.language.symbols import BREAK, SHORT_PAUSE
from syllakit.tasks.spotting.lists import Keyword

# The kinds of keyword that are sought in an utterance.
SAID = "said"  # A run of its own syllables.
CHANGED = "changed"
ADDED = "added"
ABSENT = "absent"  # A run from another utterance.

SyllableTokens = tuple[str, ...]
Clause = list[SyllableTokens]  # What lies between two punctuation marks.

_LENGTH_ODDS = {2: 4, 3: 5, 4: 5, 5: 2, 6: 2, 7: 1, 8: 1}  # In syllables, about as in people's lists.
_MOST_ADDED = 2


def clauses_of(tokens: Sequence[str], language: Language) -> list[Clause]:
    """A transcript's tokens, cut at its breaks and grouped into syllables."""
    parts: list[list[str]] = [[]]
    for token in tokens:
        if token == BREAK:
            parts.append([])
        else:
            parts[-1].append(token)
    clauses = []
    for part in parts:
        rest = iter(part)
        clauses.append([tuple(islice(rest, size)) for _, size in language.syllabify(part)])
    return clauses


def draw_run(clauses: Sequence[Clause], random: np.random.Generator) -> Clause:
    """Consecutive syllables, or none if no clause is long enough."""
    lengths = [length for length in _LENGTH_ODDS if any(len(clause) >= length for clause in clauses)]
    if not lengths:
        return []
    odds = np.array([_LENGTH_ODDS[length] for length in lengths])
    length = random.choice(lengths, p=odds / odds.sum())
    runs = [clause[start : start + length] for clause in clauses for start in range(len(clause) - length + 1)]
    return runs[random.integers(len(runs))]


def change_one(run: Clause, pool: Sequence[SyllableTokens], random: np.random.Generator) -> Clause:
    """A near miss: the run with a syllable of the pool in place of one of its own."""
    place = random.integers(len(run))
    return [*run[:place], pool[int(random.integers(len(pool)))], *run[place + 1 :]]


def add_some(run: Clause, pool: Sequence[SyllableTokens], random: np.random.Generator) -> Clause:
    """A near miss: the run with one or two syllables of the pool before or after it."""
    added = [pool[each] for each in random.integers(len(pool), size=random.integers(_MOST_ADDED) + 1)]
    return run + added if random.random() < 0.5 else added + run


def as_keyword(run: Clause) -> Keyword:
    tokens = tuple(chain.from_iterable(run))
    return Keyword(" ".join(tokens), " ".join(tokens), tokens=tokens)


class SpokenText:
    """A transcript. It holds a keyword if it has its text, or its sounds in tones that the keyword allows."""

    def __init__(self, text: str, clauses: Sequence[Clause], language: Language, dictionary: Dictionary) -> None:
        self.text = text
        self._language = language
        self._dictionary = dictionary
        tokens = [token for clause in clauses for syllable in clause for token in syllable]
        self._sounds = [self._sound(token) for token in tokens]
        self._tones = [language.tone(token) for token in tokens]

    def holds(self, keyword: Keyword) -> bool:
        if keyword.text in self.text:
            return True
        sounds = [self._sound(token) for token in keyword.tokens]
        choices = self._language.tone_choices(keyword.tokens)
        for start in range(len(self._sounds) - len(sounds) + 1):
            if self._sounds[start : start + len(sounds)] == sounds:
                tones = zip(self._tones[start:], choices, strict=False)
                if all(not tone or not allowed or tone in allowed for tone, allowed in tones):
                    return True
        return False

    def _sound(self, token: str) -> tuple[str, ...]:
        return tuple(unit for unit in self._dictionary[self._language.word(token)][0].units if unit != SHORT_PAUSE)
