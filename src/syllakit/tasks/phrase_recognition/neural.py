"""The phrase tree under the network's scores, with the probability of each phrase and of none of them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from syllakit.acoustics.model.folder import ModelFolder
from syllakit.acoustics.model.scorers import NeuralScorer
from syllakit.search.decoder import Decoder
from syllakit.search.grammars import filler_loop
from syllakit.search.viterbi import search
from syllakit.signal.audio.activity import has_speech
from syllakit.signal.audio.samples import Audio
from syllakit.tasks.common.results import Alternative
from syllakit.tasks.phrase_recognition.lists import Phrase
from syllakit.tasks.phrase_recognition.tree import TreeDecoder

SECTION = "neural_phrases"


@dataclass(frozen=True)
class NeuralPhraseSettings:
    """A phrase's log odds against none being said are a weighted sum of the columns of `Fits.evidence`."""

    beam: float = 30.0
    filler_penalty: float = -4.0  # For each phoneme, so that the filler does not gain by adding them.
    odds_per_score: float = 0.4
    odds_per_phoneme: float = -0.2
    odds_per_filler: float = 0.0
    odds_per_list_size: float = -0.6
    odds_offset: float = 3.5
    threshold: float = 0.15  # The least probability that one of the list was said.

    @property
    def weights(self) -> np.ndarray:
        return np.array([getattr(self, name) for name in WEIGHTS])


WEIGHTS = ("odds_per_score", "odds_per_phoneme", "odds_per_filler", "odds_per_list_size", "odds_offset")


class Fits(NamedTuple):
    """How each phrase fits a recording, beside the filler: a free loop of phonemes."""

    scores: np.ndarray  # Less the filler's; minus infinity outside the beam.
    phonemes: np.ndarray
    filler_phonemes: int

    def evidence(self, chosen: np.ndarray, list_size: int) -> np.ndarray:
        """A row for each chosen phrase, with a column for each of WEIGHTS."""
        shared = np.tile([self.filler_phonemes, math.log(list_size), 1.0], (len(chosen), 1))
        return np.column_stack([self.scores[chosen], self.phonemes[chosen], shared])


def probabilities(odds: np.ndarray) -> np.ndarray:
    """From each phrase's log odds against none. What they leave of 1 is the probability of none."""
    return np.exp(odds - np.logaddexp.reduce(odds, initial=0.0))


class NeuralPhraseRecogniser:
    def __init__(self, model: ModelFolder, scorer: NeuralScorer, phrases: Sequence[Phrase], **overrides: Any) -> None:
        self.settings = model.section(SECTION, NeuralPhraseSettings, overrides)
        self._scorer = scorer
        self._phrases = phrases
        entries = [phrase.syllables for phrase in phrases]
        self._tree = TreeDecoder(scorer.compiler, model.dictionary, entries, self.settings.beam)
        self._filler = Decoder(filler_loop(model.dictionary, self.settings.filler_penalty), scorer.compiler)
        self._lengths = np.array(list(map(len, entries)))

    def fit(self, audio: Audio, count: int) -> Fits | None:
        """At least `count` phrases have a score, if the recording is long enough. None without speech."""
        if not has_speech(audio):
            return None
        rows = self._scorer.score_audio(audio)
        path = search(self._filler.graph, rows).best_path()
        heard = self._filler.words(path) if path else []
        if not path or not heard:
            return None
        _, _, filler_score = path[-1]
        return Fits(self._tree.score_phrases(rows, count) - filler_score, self._lengths, len(heard))

    def recognise(self, audio: Audio, count: int) -> tuple[str, list[Alternative]]:
        """The phrase that was said, or "" where any is less likely than the threshold; and the `count` best."""
        fits = self.fit(audio, count)
        if fits is None:
            return "", []
        reached = np.flatnonzero(np.isfinite(fits.scores))
        odds = fits.evidence(reached, len(self._phrases)) @ self.settings.weights
        chances = probabilities(odds)
        best = [
            Alternative(self._phrases[reached[place]].text, float(odds[place]), float(chances[place]))
            for place in np.argsort(-odds, kind="stable")[:count]
        ]
        if best and chances.sum() >= self.settings.threshold:
            return best[0].text, best
        return "", best
