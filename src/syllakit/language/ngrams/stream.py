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
        """Of each word, without the marks."""
        counts = np.bincount(self.numbers, minlength=len(self.words)).tolist()
        return dict(zip(self.words[len(SPECIAL) :], counts[len(SPECIAL) :], strict=True))


class Stream(NamedTuple):
    vocabulary: list[str]
    tokens: np.ndarray
    reach: np.ndarray  # The longest n-gram that may end at each token.
    predicted: np.ndarray  # False for a token that is only a context.
    word_starts: np.ndarray  # The first token of each of the text's numbers.


def spell_text(text: Text, speller: Speller, vocabulary: Sequence[str] | None = None) -> Stream:
    """The text in the speller's tokens. With a vocabulary, other tokens become UNKNOWN."""
    spelt = [Spelt([word]) for word in SPECIAL] + [speller(word) for word in text.words[len(SPECIAL) :]]
    known = list(vocabulary or [*SPECIAL, *sorted({token for each in spelt for token in each.tokens} - set(SPECIAL))])
    ids = {token: number for number, token in enumerate(known)}
    # The tokens of all the different words, end to end.
    spellings = np.array([ids.get(token, UNKNOWN_ID) for each in spelt for token in each.tokens], np.int32)
    sizes = np.array([len(each.tokens) for each in spelt], np.int64)
    spelling_starts = sizes.cumsum() - sizes

    lengths = sizes[text.numbers]
    starts = lengths.cumsum() - lengths
    places = np.arange(lengths.sum(), dtype=np.int32)
    to_spelling = (spelling_starts[text.numbers] - starts).astype(np.int32)
    tokens = spellings[places + np.repeat(to_spelling, lengths)]

    kept = np.array([each.kept for each in spelt], np.int64)
    looks_back = np.where(text.numbers == START_ID, 0, np.roll(kept[text.numbers], 1))
    horizons = np.maximum.accumulate(starts - looks_back).astype(np.int32)  # The first token that each word can see.
    reach = places + 1 - np.repeat(horizons, lengths)
    return Stream(known, tokens, reach, tokens != START_ID, starts)


def conditional_stream(vocabulary: list[str], columns: Sequence[np.ndarray]) -> Stream:
    """Rows in which the last column alone is predicted, from the others. The first is backed off from first."""
    tokens = np.column_stack(columns).astype(np.int32).ravel()
    reach = np.tile(np.arange(1, len(columns) + 1, dtype=np.int32), len(columns[0]))
    return Stream(vocabulary, tokens, reach, reach == len(columns), np.flatnonzero(reach == 1))


def is_spoken(numbers: np.ndarray) -> np.ndarray:
    """Which words or tokens are no mark of a sentence's start or end."""
    return (numbers != START_ID) & (numbers != END_ID)
