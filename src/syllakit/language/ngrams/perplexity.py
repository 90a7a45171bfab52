"""Perplexity on held-out text. Words that a model does not know are counted, and left out of it."""

from typing import NamedTuple

import numpy as np

from syllakit.language.ngrams.ngram import END_ID, NEVER, START_ID, UNKNOWN_ID, NGram
from syllakit.language.ngrams.stream import Speller, Text, is_spoken, spell_text


class WordScores(NamedTuple):
    """A value for each of a text's numbers. The end of a sentence counts as a word."""

    log_probability: np.ndarray
    tokens: np.ndarray
    known: np.ndarray
    spoken: np.ndarray

    def per_word(self, among: np.ndarray | None = None) -> float:
        """The perplexity of the known words, or of those of them that `among` marks."""
        chosen = self.known if among is None else self.known & among
        return _perplexity(self.log_probability[chosen].sum(), chosen.sum())

    def summary(self) -> dict[str, float]:
        return {
            "words": int(self.spoken.sum()),
            "out_of_vocabulary": round(100 * float((self.spoken & ~self.known).sum() / max(self.spoken.sum(), 1)), 2),
            "per_word": self.per_word(),
            "per_token": _perplexity(self.log_probability[self.known].sum(), self.tokens[self.known].sum()),
        }


def score_words(model: NGram, text: Text, speller: Speller) -> WordScores:
    """A word's log probability is the sum of its tokens'. It is known if they all are."""
    stream = spell_text(text, speller, model.vocabulary)
    starts = stream.word_starts
    known = ~np.logical_or.reduceat(stream.tokens == UNKNOWN_ID, starts) & (text.numbers != START_ID)
    if not ends_sentences(model):
        known &= text.numbers != END_ID
    scores = np.add.reduceat(model.score(stream.tokens), starts)
    return WordScores(scores, np.diff(starts, append=len(stream.tokens)), known, is_spoken(text.numbers))


def ends_sentences(model: NGram) -> bool:
    """Whether it gives the end of a sentence any probability. Another tool's model may have no such mark."""
    logs = model.tree.log_probability[model.tree.token == END_ID]
    return bool((logs > NEVER + 1).any())


def _perplexity(log_probability: float, count: int) -> float:
    return round(float(np.exp(min(-log_probability / max(count, 1), 700))), 3)
