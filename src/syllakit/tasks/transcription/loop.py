"""Recognising any sequence of a model's words, with no language model."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from syllakit.acoustics.model.folder import ModelFolder
from syllakit.acoustics.model.scorers import GAUSSIAN, Scorer
from syllakit.search.decoder import Decoder, Segment
from syllakit.search.grammars import word_loop
from syllakit.search.history import trace_back
from syllakit.search.language_search import Pruning
from syllakit.search.lattice import Lattice, LatticeSize, Scales, Spelling
from syllakit.search.viterbi import Search

if TYPE_CHECKING:
    from syllakit.search.lattice_search import LatticeDecoder

UNHEARD = "unheard_words"  # A key of model.yaml.


@dataclass(frozen=True)
class LoopSettings:
    penalty: float = -30.0  # For each word.
    beam: float = 150.0
    # Besides, for a word that was in no transcript of the training. Its units may be copies of another word's, and
    # it would then be named in that one's place as often as not.
    unheard_penalty: float = -60.0


@dataclass(frozen=True)
class NeuralLoopSettings(LoopSettings):
    penalty: float = 0.0
    beam: float = 20.0
    unheard_penalty: float = -3.0
    whole: bool = False  # See `Scorer.stream`. A model from before that keeps its answers.


def unheard_words(model: ModelFolder) -> list[str]:
    """The dictionary's words that were in no transcript of the training."""
    return str(model.settings.get(UNHEARD) or "").split()


def loop_settings(model: ModelFolder, scorer: Scorer, **overrides: Any) -> LoopSettings:
    """The model's for this scorer."""
    kind = LoopSettings if scorer.name == GAUSSIAN else NeuralLoopSettings
    return model.section(scorer.section("loop"), kind, overrides)


class _WeightedSpelling(Spelling):
    def __init__(self, weights: Mapping[str, float]) -> None:
        self._weights = weights

    def language_score(self, labels: Sequence[str]) -> float:
        return self._weights.get(labels[0], 0.0)


class LoopRecogniser:
    def __init__(self, model: ModelFolder, scorer: Scorer, **overrides: Any) -> None:
        self.settings = loop_settings(model, scorer, **overrides)
        self.hears_whole = isinstance(self.settings, NeuralLoopSettings) and self.settings.whole
        self._weights = dict.fromkeys(unheard_words(model), self.settings.unheard_penalty)
        self._decoder = Decoder(word_loop(model.dictionary, self.settings.penalty, self._weights), scorer.compiler)

    def decode(self, blocks: Iterable[np.ndarray]) -> list[Segment]:
        """The best words, from blocks of frames-by-states scores."""
        best = _BestPath(self._decoder, self.settings.beam)
        for scores in blocks:
            best.advance(scores)
        return best.words()

    def decode_with_lattice(self, blocks: Iterable[np.ndarray], size: LatticeSize) -> tuple[list[Segment], Lattice]:
        """What `decode` gives, and the lattice around it, in one pass over the blocks."""
        best = _BestPath(self._decoder, self.settings.beam)

        def shared_blocks() -> Iterator[np.ndarray]:
            for scores in blocks:
                best.advance(scores)
                yield scores

        scales = Scales(penalty=self.settings.penalty)
        lattice = self._lattices.decode(shared_blocks(), Pruning(self.settings.beam), size, scales)
        return best.words(), lattice

    @cached_property
    def _lattices(self) -> "LatticeDecoder":
        from syllakit.search.lattice_search import LatticeDecoder  # Commands start sooner without it.

        return LatticeDecoder(self._decoder, _WeightedSpelling(self._weights))


class _BestPath:
    def __init__(self, decoder: Decoder, beam: float) -> None:
        self._decoder = decoder
        self._search = Search(decoder.graph, beam)
        self._ending: np.void | None = None

    def advance(self, scores: np.ndarray) -> None:
        if len(scores):
            self._ending = self._search.advance(scores)[-1]

    def words(self) -> list[Segment]:
        """Where the beam leaves no path that ends, they are those of the best survivor, without its last word."""
        if self._ending is None:
            return []
        best = self._ending
        if best["score"] == -np.inf:
            survivors = self._search.live
            best = survivors[survivors["score"].argmax()]
        return self._decoder.words(trace_back(self._search.steps, best["step"]))
