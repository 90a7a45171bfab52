"""Recognising any sequence of a model's words, with no language model."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from syllakit.model.folder import ModelFolder
from syllakit.search.decoder import Decoder, Segment
from syllakit.search.grammars import word_loop


@dataclass(frozen=True)
class LoopSettings:
    penalty: float = -30.0  # For each word.
    beam: float = 150.0


class LoopRecogniser:
    def __init__(self, model: ModelFolder, **overrides: Any) -> None:
        self.settings = model.section("loop", LoopSettings, overrides)
        self._decoder = Decoder(word_loop(model.dictionary, self.settings.penalty), model.acoustic.compiler)

    def decode(self, scores: np.ndarray) -> list[Segment]:
        """If the beam leaves no path that ends, the search is repeated without it."""
        words = self._decoder.decode(scores, self.settings.beam)
        return (self._decoder.decode(scores) or []) if words is None else words
