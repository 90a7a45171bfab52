"""The model of stems and endings (Saraswathi and Geetha, eqs. 6 to 9), from four n-grams with Katz back-off."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np

from syllakit.language.ngrams.estimate import KATZ, estimate
from syllakit.language.ngrams.ngram import END_ID, ROOT, START_ID, UNKNOWN_ID, NGram
from syllakit.language.ngrams.perplexity import WordScores
from syllakit.language.ngrams.stream import Stream, conditional_stream, is_spoken

PARTS = ("stems", "endings", "stem_after_ending", "ending_of_stem")


class Weights(NamedTuple):
    alpha: float = 0.9  # Eq. 6.
    xi: float = 0.9  # Eq. 7.
    phi1: float = 0.5  # Eq. 9.
    phi2: float = 0.3
    phi3: float = 0.2


class Prediction(NamedTuple):
    product: np.ndarray  # log P(S)P(E), which sums to one over the words.
    smoothed: np.ndarray  # The log of eq. 9, which does not.
    states: np.ndarray


def word_columns(morphemes: Stream) -> tuple[np.ndarray, np.ndarray]:
    """The stem and the ending of each word. A sentence's START and END are both."""
    starts = morphemes.word_starts
    return morphemes.tokens[starts], morphemes.tokens[np.r_[starts[1:], len(morphemes.tokens)] - 1]


class StemEndingModel(NamedTuple):
    """A state is a row of the stems' state, the endings' state, and the last ending."""

    stems: NGram
    endings: NGram
    stem_after_ending: NGram
    ending_of_stem: NGram  # It backs off to the stem's paradigm: this is the generator of unseen endings.

    @classmethod
    def train(cls, morphemes: Stream, order: int, paradigm: Callable[[str, str], str]) -> "StemEndingModel":
        """`paradigm` names the class of a stem, given the ending that it takes most."""
        (stems, endings), words = word_columns(morphemes), morphemes.vocabulary
        places, spoken, said = np.arange(len(stems), dtype=np.int32), is_spoken(stems), stems != START_ID
        reach = places + 1 - np.maximum.accumulate(places * ~said)
        pairs, counts = np.unique(stems[spoken] * np.int64(len(words)) + endings[spoken], return_counts=True)
        commonest = dict(zip(*np.divmod(pairs[np.argsort(counts, kind="stable")], len(words)), strict=True))
        names = [f"<{paradigm(words[stem], words[ending])}>" for stem, ending in commonest.items()]
        classes, class_of = np.unique(names), np.zeros(len(words), np.int32)
        class_of[list(commonest)] = len(words) + np.searchsorted(classes, names)
        after_ending = conditional_stream(words, [np.roll(endings, 1)[said], stems[said]])
        of_stem = conditional_stream(
            words + classes.tolist(), [stems[spoken], class_of[stems[spoken]], endings[spoken]]
        )
        return cls(
            estimate(Stream(words, stems, reach, said, places), order, KATZ),
            estimate(Stream(words, endings, reach, spoken, places), order, KATZ),
            estimate(after_ending, 2, KATZ),
            estimate(of_stem, 3, KATZ),
        )

    def save(self, folder: Path) -> None:
        for name, part in zip(PARTS, self, strict=True):
            part.save(folder / f"{name}.npz")

    @staticmethod
    def start() -> np.ndarray:
        return np.array([[START_ID + 1, START_ID + 1, START_ID]])

    def predict(self, states: np.ndarray, stems: np.ndarray, endings: np.ndarray, weights: Weights) -> Prediction:
        """For each state and its word. END, as both its stem and its ending, closes a sentence."""
        by_stem, stem_states = self.stems.advance(states[:, 0], stems)
        by_ending, ending_states = self.endings.advance(states[:, 1], endings)
        after_ending = self.stem_after_ending.advance(states[:, 2] + 1, stems)[0]
        of_stem = np.exp(self.ending_of_stem.advance(self._with_paradigm(stems), endings)[0])
        stem = weights.alpha * np.exp(by_stem) + (1 - weights.alpha) * np.exp(after_ending)  # Eq. 6.
        ending = weights.xi * of_stem + (1 - weights.xi) * np.exp(by_ending)  # Eq. 7.
        smoothed = (
            weights.phi1 * stem * ending + weights.phi2 * of_stem + weights.phi3 * np.exp(self.stems.unigrams[stems])
        )
        logs = np.log(np.maximum(np.where(stems == END_ID, stem, [stem * ending, smoothed]), 1e-300))
        return Prediction(logs[0], logs[1], np.column_stack([stem_states, ending_states, endings]))

    @staticmethod
    def as_bigram(stems: np.ndarray, endings: np.ndarray) -> np.ndarray:
        """The states that remember these words alone. Katz's trigram holds his bigram, so they predict as that does."""
        return np.column_stack([stems + 1, endings + 1, endings])

    def _with_paradigm(self, stems: np.ndarray) -> np.ndarray:
        """The history of a stem and its paradigm, which is the stem's only child."""
        first_child = self.ending_of_stem.tree.first_child
        return np.where(first_child[stems + 2] > first_child[stems + 1], first_child[stems + 1], ROOT)

    def score_words(self, morphemes: Stream, weights: Weights) -> WordScores:
        stems, endings = word_columns(morphemes)
        starts, scores = np.flatnonzero(stems == START_ID), np.zeros(len(stems))
        places, states = starts + 1, self.start().repeat(len(starts), axis=0)
        while len(places):  # The next word of every sentence at once.
            scores[places], _, states = self.predict(states, stems[places], endings[places], weights)
            goes_on = stems[places] != END_ID
            places, states = places[goes_on] + 1, states[goes_on]
        known = (stems != UNKNOWN_ID) & (endings != UNKNOWN_ID) & (stems != START_ID)
        return WordScores(scores, 1 + is_spoken(stems), known, is_spoken(stems))
