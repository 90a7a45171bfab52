"""Recognising words in one beam search with the morpheme model, by the phonemes' HMMs or by the network."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from syllakit.acoustics.model.folder import ModelFolder
from syllakit.acoustics.model.scorers import NeuralScorer
from syllakit.language.tamil.language import TamilPhonemes
from syllakit.search.graph import GraphCompiler
from syllakit.search.language_search import Pruning
from syllakit.search.lattice import Lattice, LatticeSize, Scales
from syllakit.tasks.sentence_recognition.files import load_search_model
from syllakit.tasks.sentence_recognition.grammars import Grammar, morpheme_loop
from syllakit.tasks.sentence_recognition.hypothesis import Evidence, Hypothesis


@dataclass(frozen=True)
class HmmSearchSettings:
    acoustic_scale: float = 0.1
    penalty: float = 0.0  # For each stem and each ending.
    beam: float = 20.0
    max_active: int = 4000

    @property
    def pruning(self) -> Pruning:
        return Pruning(self.beam, self.max_active)


@dataclass(frozen=True)
class NeuralSearchSettings(HmmSearchSettings):
    acoustic_scale: float = 1.0


class _Search(ABC):
    """It runs as a phase does, but needs none before it."""

    def __init__(self, model: ModelFolder, compiler: GraphCompiler, frames_a_row: float) -> None:
        morphemes = load_search_model(model)
        is_spoken = isinstance(model.language, TamilPhonemes) and model.language.is_spoken
        self._grammar = Grammar(morpheme_loop(morphemes, spoken=is_spoken), morphemes, compiler)
        self._frames_a_row = frames_a_row

    @abstractmethod
    def _scores(self, evidence: Evidence) -> np.ndarray:
        """Rows by states."""

    def run(self, evidence: Evidence, _: Hypothesis, settings: HmmSearchSettings) -> Hypothesis:
        rows = settings.acoustic_scale * self._scores(evidence)
        outcome = self._grammar.search(rows, settings.pruning, settings.penalty)
        return Hypothesis(self._grammar.spoken_words(outcome, self._frame_of))

    def lattice(self, evidence: Evidence, _: Hypothesis, settings: HmmSearchSettings, size: LatticeSize) -> Lattice:
        rows = settings.acoustic_scale * self._scores(evidence)
        scales = Scales(settings.acoustic_scale, penalty=2 * settings.penalty)  # A word is two tokens.
        return self._grammar.lattice(rows, settings.pruning, settings.penalty, size, scales).retimed(self._frame_of)

    def _frame_of(self, row: int) -> int:
        return round(row * self._frames_a_row)


class HmmSearch(_Search):
    Settings = HmmSearchSettings

    def __init__(self, model: ModelFolder) -> None:
        super().__init__(model, model.acoustic.compiler, 1.0)

    def _scores(self, evidence: Evidence) -> np.ndarray:
        return evidence.state_scores


class NeuralSearch(_Search):
    Settings = NeuralSearchSettings

    def __init__(self, model: ModelFolder) -> None:
        self._scorer = NeuralScorer(model)
        super().__init__(model, self._scorer.compiler, self._scorer.step / model.feature_options.frame_seconds)

    def _scores(self, evidence: Evidence) -> np.ndarray:
        return evidence.network_scores(self._scorer)
