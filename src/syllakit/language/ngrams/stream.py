"""Sentences of words as one array of tokens, for any way of spelling a word in units."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from syllakit.language.ngrams.ngram import END, END_ID, SPECIAL, START, START_ID, UNKNOWN_ID

_EVERYTHING = 1 << 30


class Spelt(NamedTuple):
    tokens: Sequence[str]
    kept: int = _EVERYTHING  # How many of its last tokens the next word may look back on.


Speller = Callable[[str], Spelt]


class Text(NamedTuple):
    """Running words as numbers, with START before each sentence and END after it."""

    words: list[str]
    numbers: np.ndarray

    @classmethod
    def of(cls, sentences: Sequence[Sequence[str]]) -> "Text":
        words = [*SPECIAL, *sorted({word for sentence in sentences for word in sentence} - set(SPECIAL))]
        ids = {word: number for number, word in enumerate(words)}
        return cls(words, np.array([ids[word] for each in sentences for word in (START, *each, END)], np.int32))

    def counts(self) -> dict[str, int]:
        counts = np.bincount(self.numbers, minlength=len(self.words)).tolist()
        return dict(list(zip(self.words, counts, strict=True))[len(SPECIAL) :])


class Stream(NamedTuple):
    vocabulary: list[str]
    tokens: np.ndarray
    reach: np.ndarray  # The longest n-gram that may end at each token.
    predicted: np.ndarray  # False for a token that is only a context.
    word_starts: np.ndarray  # The first token of each of the text's numbers.


def spell_text(text: Text, speller: Speller, vocabulary: Sequence[str] | None = None) -> Stream:
    """With a vocabulary, other tokens become UNKNOWN."""
    spelt = [Spelt([word]) for word in SPECIAL] + [speller(word) for word in text.words[len(SPECIAL) :]]
    known = list(vocabulary or [*SPECIAL, *sorted({token for each in spelt for token in each.tokens} - set(SPECIAL))])
    ids = {token: number for number, token in enumerate(known)}
    spellings = np.array([ids.get(token, UNKNOWN_ID) for each in spelt for token in each.tokens], np.int32)
    sizes, kept = np.array([(len(each.tokens), each.kept) for each in spelt], np.int64).T
    lengths = sizes[text.numbers]
    starts = lengths.cumsum() - lengths
    places = np.arange(lengths.sum(), dtype=np.int32)
    tokens = spellings[places + np.repeat(((sizes.cumsum() - sizes)[text.numbers] - starts).astype(np.int32), lengths)]
    horizons = starts - np.where(text.numbers == START_ID, 0, np.roll(kept[text.numbers], 1))
    reach = places + 1 - np.repeat(np.maximum.accumulate(horizons).astype(np.int32), lengths)
    return Stream(known, tokens, reach, tokens != START_ID, starts)


def conditional_stream(vocabulary: list[str], columns: Sequence[np.ndarray]) -> Stream:
    """Rows in which the last column alone is predicted, from the others. The first is backed off from first."""
    tokens = np.column_stack(columns).astype(np.int32).ravel()
    reach = np.tile(np.arange(1, len(columns) + 1, dtype=np.int32), len(columns[0]))
    return Stream(vocabulary, tokens, reach, reach == len(columns), np.flatnonzero(reach == 1))


def is_spoken(numbers: np.ndarray) -> np.ndarray:
    return (numbers != START_ID) & (numbers != END_ID)
