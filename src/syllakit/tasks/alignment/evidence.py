"""A scorer's scores on a scale of their own, so that Gaussians and any network are treated alike.

A step's *lead* is how far its best state is ahead of the one that ends the best twentieth. The *free path* is the best
through any words at all. However sure or unsure the scorer is, the path of a wrong text stays about one lead behind
the free path, and that of a right one much less. A path's *fit* is 1 less that distance in leads.
"""

from typing import NamedTuple

import numpy as np

from syllakit.base.htk.dictionary import Dictionary
from syllakit.language.symbols import SILENCE
from syllakit.search.decoder import Decoder
from syllakit.search.grammars import filler_loop
from syllakit.search.graph import NONE, GraphCompiler
from syllakit.search.network import Network
from syllakit.search.viterbi import search

_RIVAL_SHARE = 0.05
_LEAD_A_SECOND = 67.0  # Costs are given for a scorer with this lead.
_MIN_LEAD = 1e-6


class StepEvidence(NamedTuple):
    """What the scorer makes of a stretch of speech. Each array has a row for each of its steps."""

    scores: np.ndarray  # Steps by states, each less that of the free path.
    lead: np.ndarray
    is_speech: np.ndarray  # Whether the free path is in a word.

    def between(self, start: int, end: int | None = None) -> "StepEvidence":
        return StepEvidence(*(values[start:end] for values in self))

    def followed_by(self, other: "StepEvidence") -> "StepEvidence":
        return StepEvidence(*(np.concatenate(pair) for pair in zip(self, other, strict=True)))

    def scale(self, step: float) -> float:
        """What a cost of 1 is among these scores."""
        lead = self.lead[self.is_speech] if self.is_speech.any() else self.lead
        return max(float(lead.mean()), _MIN_LEAD) / step / _LEAD_A_SECOND

    def fit(self, steps: np.ndarray, states: np.ndarray) -> float:
        """Of being in these states in these steps."""
        return 1 + float(self.scores[steps, states].sum()) / max(float(self.lead[steps].sum()), _MIN_LEAD)


class FreeLoop:
    """A loop of all the dictionary's words, which finds the free path."""

    def __init__(self, dictionary: Dictionary, compiler: GraphCompiler) -> None:
        self._decoder = Decoder(filler_loop(dictionary, 0.0), compiler, mark_states=True)
        self._silent = silent_states(compiler)

    def weigh(self, scores: np.ndarray) -> StepEvidence:
        """From a steps-by-states matrix."""
        path = search(self._decoder.graph, scores).best_path() if len(scores) else None
        states = self._decoder.states(path) if path else scores.argmax(axis=1)
        relative = scores - np.take_along_axis(scores, states[:, None], axis=1)
        return StepEvidence(relative, leads(scores), ~np.isin(states, self._silent))


def leads(scores: np.ndarray) -> np.ndarray:
    """The lead of each step, from a steps-by-states matrix."""
    return scores.max(axis=1) - rival_scores(scores)


def rival_scores(scores: np.ndarray) -> np.ndarray:
    """The score of each step that lies one lead behind the best."""
    rank = 2 + int(_RIVAL_SHARE * scores.shape[1])  # The best state has rank 1.
    return np.sort(scores, axis=1)[:, -rank]


def silent_states(compiler: GraphCompiler) -> np.ndarray:
    """The columns of the scores that belong to silence."""
    network = Network()
    network.finals.append(network.connect(0, network.junction(), SILENCE))
    states = compiler.compile(network).state
    return states[states != NONE]
