"""Recognising any sequence of a model's words, with no language model."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from syllakit.acoustics.model.folder import ModelFolder
from syllakit.acoustics.model.scorers import GAUSSIAN, Scorer
from syllakit.search.decoder import Decoder, Segment
from syllakit.search.grammars import word_loop
from syllakit.search.history import trace_back
from syllakit.search.viterbi import Search

UNHEARD = "unheard_words"  # A key of model.yaml.


@dataclass(frozen=True)
class LoopSettings:
    penalty: float = -30.0  # For each word.
    beam: float = 150.0
    unheard_penalty: float = -60.0  # Besides, for a word that was in no transcript of the training.


@dataclass(frozen=True)
class NeuralLoopSettings(LoopSettings):
    penalty: float = 0.0
    beam: float = 20.0
    unheard_penalty: float = -3.0
    whole: bool = False  # See `Scorer.stream`. A model from before that keeps its answers.


def unheard_words(model: ModelFolder) -> list[str]:
    """Their units may only borrow those of words that were heard, and would then tie with them."""
    return str(model.settings.get(UNHEARD) or "").split()


def loop_settings(model: ModelFolder, scorer: Scorer, **overrides: Any) -> LoopSettings:
    return model.section(
        scorer.section("loop"), LoopSettings if scorer.name == GAUSSIAN else NeuralLoopSettings, overrides
    )


class LoopRecogniser:
    def __init__(self, model: ModelFolder, scorer: Scorer, **overrides: Any) -> None:
        self.settings = loop_settings(model, scorer, **overrides)
        self.hears_whole = isinstance(self.settings, NeuralLoopSettings) and self.settings.whole
        weights = dict.fromkeys(unheard_words(model), self.settings.unheard_penalty)
        self._decoder = Decoder(word_loop(model.dictionary, self.settings.penalty, weights), scorer.compiler)

    def decode(self, blocks: Iterable[np.ndarray]) -> list[Segment]:
        """From blocks of scores. Where the beam leaves no path that ends, the best one lacks its last word."""
        search, ended = Search(self._decoder.graph, self.settings.beam), None
        for scores in filter(len, blocks):
            ended = search.advance(scores)[-1]
        if ended is None:
            return []
        best = ended if ended["score"] > -np.inf else search.live[search.live["score"].argmax()]
        return self._decoder.words(trace_back(search.steps, best["step"]))
