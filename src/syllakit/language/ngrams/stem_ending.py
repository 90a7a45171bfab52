"""The model of stems and endings (Saraswathi and Geetha, eqs. 6 to 9), from four n-grams with Katz back-off."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np

from syllakit.language.ngrams.estimate import KATZ, estimate
from syllakit.language.ngrams.ngram import END_ID, START_ID, UNKNOWN_ID, NGram, state_of
from syllakit.language.ngrams.perplexity import WordScores
from syllakit.language.ngrams.stream import Stream, conditional_stream, is_spoken

PARTS = ("stems", "endings", "stem_after_ending", "ending_of_stem")


class Weights(NamedTuple):
    alpha: float = 0.9  # Eq. 6.
    xi: float = 0.9  # Eq. 7.
    phi1: float = 0.5  # Eq. 9.
    phi2: float = 0.3
    phi3: float = 0.2


class States(NamedTuple):
    """What the model remembers of some sentences, with a value for each."""

    stems: np.ndarray  # The state of the stems' n-gram.
    endings: np.ndarray  # That of the endings'.
    last_ending: np.ndarray  # A token.


class Prediction(NamedTuple):
    product: np.ndarray  # log P(S)P(E), which sums to one over the words.
    smoothed: np.ndarray  # The log of eq. 9, which does not.
    states: States  # After the words.


def word_columns(morphemes: Stream) -> tuple[np.ndarray, np.ndarray]:
    """The stem and the ending of each word. A sentence's START and END are both."""
    firsts = morphemes.word_starts
    lasts = np.append(firsts[1:], len(morphemes.tokens)) - 1
    return morphemes.tokens[firsts], morphemes.tokens[lasts]


class StemEndingModel(NamedTuple):
    """All four n-grams number their tokens as the stream of morphemes does."""

    stems: NGram
    endings: NGram
    stem_after_ending: NGram
    ending_of_stem: NGram  # It backs off to the stem's paradigm: this is the generator of unseen endings.

    @classmethod
    def train(cls, morphemes: Stream, order: int, paradigm: Callable[[str, str], str]) -> "StemEndingModel":
        """`paradigm` names the class of a stem, given the ending that it takes most."""
        vocabulary = morphemes.vocabulary
        stems, endings = word_columns(morphemes)
        spoken = is_spoken(stems)
        predicted = stems != START_ID
        places = np.arange(len(stems), dtype=np.int32)
        sentence_starts = np.maximum.accumulate(np.where(predicted, 0, places))
        reach = places - sentence_starts + 1
        previous_endings = np.roll(endings, 1)
        after_ending = conditional_stream(vocabulary, [previous_endings[predicted], stems[predicted]])
        of_stem = _paradigm_stream(vocabulary, stems[spoken], endings[spoken], paradigm)
        return cls(
            estimate(Stream(vocabulary, stems, reach, predicted, places), order, KATZ),
            estimate(Stream(vocabulary, endings, reach, spoken, places), order, KATZ),
            estimate(after_ending, 2, KATZ),
            estimate(of_stem, 3, KATZ),
        )

    def save(self, folder: Path) -> None:
        for name, part in zip(PARTS, self, strict=True):
            part.save(folder / f"{name}.npz")

    @staticmethod
    def start(count: int = 1) -> States:
        """Of `count` sentences, before their first words."""
        marks = np.full(count, START_ID)
        return StemEndingModel.as_bigram(marks, marks)

    @staticmethod
    def as_bigram(stems: np.ndarray, endings: np.ndarray) -> States:
        """The states that remember these words alone. Katz's trigram holds his bigram, so they predict as that does."""
        return States(state_of(stems), state_of(endings), endings)

    def predict(self, states: States, stems: np.ndarray, endings: np.ndarray, weights: Weights) -> Prediction:
        """For each state and its word. END, as both its stem and its ending, closes a sentence."""
        after_stems, stem_states = self.stems.advance(states.stems, stems)
        after_endings, ending_states = self.endings.advance(states.endings, endings)
        after_last_ending, _ = self.stem_after_ending.advance(state_of(states.last_ending), stems)
        with_paradigms = self.ending_of_stem.only_child(state_of(stems))  # Nothing else follows a stem there.
        after_own_stem, _ = self.ending_of_stem.advance(with_paradigms, endings)

        of_stem = np.exp(after_own_stem)
        stem = weights.alpha * np.exp(after_stems) + (1 - weights.alpha) * np.exp(after_last_ending)  # Eq. 6.
        ending = weights.xi * of_stem + (1 - weights.xi) * np.exp(after_endings)  # Eq. 7.
        stem_alone = np.exp(self.stems.unigrams[stems])
        smoothed = weights.phi1 * stem * ending + weights.phi2 * of_stem + weights.phi3 * stem_alone  # Eq. 9.

        def log_of(words: np.ndarray) -> np.ndarray:
            """The end of a sentence has no ending to predict."""
            return np.log(np.maximum(np.where(stems == END_ID, stem, words), 1e-300))

        return Prediction(log_of(stem * ending), log_of(smoothed), States(stem_states, ending_states, endings))

    def score_words(self, morphemes: Stream, weights: Weights) -> WordScores:
        """log P(S)P(E) of each word of a text."""
        stems, endings = word_columns(morphemes)
        scores = np.zeros(len(stems))
        places = np.flatnonzero(stems == START_ID) + 1
        states = self.start(len(places))
        while len(places):  # The next word of every sentence at once.
            prediction = self.predict(states, stems[places], endings[places], weights)
            scores[places] = prediction.product
            goes_on = stems[places] != END_ID
            places = places[goes_on] + 1
            states = States(*(column[goes_on] for column in prediction.states))
        known = (stems != UNKNOWN_ID) & (endings != UNKNOWN_ID) & (stems != START_ID)
        token_counts = np.where(is_spoken(stems), 2, 1)
        return WordScores(scores, token_counts, known, is_spoken(stems))


def _paradigm_stream(
    vocabulary: list[str], stems: np.ndarray, endings: np.ndarray, paradigm: Callable[[str, str], str]
) -> Stream:
    """For each word: its stem, that stem's paradigm, and its ending. The paradigms are further tokens."""
    size = len(vocabulary)
    pairs, counts = np.unique(stems * np.int64(size) + endings, return_counts=True)
    commonest_ending = {}
    for pair in pairs[np.argsort(counts, kind="stable")].tolist():  # The rarest first, to be replaced.
        stem, ending = divmod(pair, size)
        commonest_ending[stem] = ending
    names = [f"<{paradigm(vocabulary[stem], vocabulary[ending])}>" for stem, ending in commonest_ending.items()]
    paradigms, numbers = np.unique(names, return_inverse=True)
    paradigm_of = np.zeros(size, np.int32)
    paradigm_of[list(commonest_ending)] = size + numbers
    return conditional_stream(vocabulary + paradigms.tolist(), [stems, paradigm_of[stems], endings])
