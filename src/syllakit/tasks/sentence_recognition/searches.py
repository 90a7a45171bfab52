"""Recognising words in one beam search with the morpheme model, by the phonemes' HMMs or by the network."""

from dataclasses import dataclass

import numpy as np

from syllakit.acoustics.model.folder import ModelFolder
from syllakit.acoustics.model.scorers import NeuralScorer
from syllakit.language.tamil.language import TamilPhonemes
from syllakit.language.tamil.morphology import join
from syllakit.language.tamil.phonemes import phonemes
from syllakit.search.graph import GraphCompiler
from syllakit.search.language_search import Pruning
from syllakit.tasks.sentence_recognition.files import load_search_model
from syllakit.tasks.sentence_recognition.grammars import Grammar, morpheme_loop
from syllakit.tasks.sentence_recognition.hypothesis import Evidence, Hypothesis, Word


@dataclass(frozen=True)
class HmmSearchSettings:
    acoustic_scale: float = 0.1
    penalty: float = 0.0  # For each stem and each ending.
    beam: float = 20.0
    max_active: int = 4000


@dataclass(frozen=True)
class NeuralSearchSettings(HmmSearchSettings):
    acoustic_scale: float = 1.0


class HmmSearch:
    Settings = HmmSearchSettings

    def __init__(self, model: ModelFolder) -> None:
        self._grammar = _grammar(model, model.acoustic.compiler)

    def run(self, evidence: Evidence, _: Hypothesis, settings: HmmSearchSettings) -> Hypothesis:
        return _search(self._grammar, evidence.state_scores, settings, 1.0)


class NeuralSearch:
    Settings = NeuralSearchSettings

    def __init__(self, model: ModelFolder) -> None:
        self._scorer = NeuralScorer(model)
        self._grammar = _grammar(model, self._scorer.compiler)
        self._frames_a_row = self._scorer.step / model.feature_options.frame_seconds

    def run(self, evidence: Evidence, _: Hypothesis, settings: NeuralSearchSettings) -> Hypothesis:
        return _search(self._grammar, evidence.network_scores(self._scorer), settings, self._frames_a_row)


def _grammar(model: ModelFolder, compiler: GraphCompiler) -> Grammar:
    morphemes = load_search_model(model)
    is_spoken = isinstance(model.language, TamilPhonemes) and model.language.is_spoken
    return Grammar(morpheme_loop(morphemes, spoken=is_spoken), morphemes, compiler)


def _search(grammar: Grammar, scores: np.ndarray, settings: HmmSearchSettings, frames_a_row: float) -> Hypothesis:
    pruning = Pruning(settings.beam, settings.max_active)
    words = []
    for tokens in grammar.words(grammar.search(settings.acoustic_scale * scores, pruning, settings.penalty)):
        start, end = round(tokens[0].start * frames_a_row), round(tokens[-1].end * frames_a_row)
        words.append(Word(phonemes(join(*(token.name for token in tokens))), start, end))
    return Hypothesis(words)
