"""A scorer's scores, measured against speech that has no text. Gaussians and networks are thus treated alike.

Such speech scores what the best few of all the states do in each step. A text that
was said does better than that, and one that was not does worse, however sure or unsure the scorer is.
"""

from typing import NamedTuple

import numpy as np

from syllakit.search.grammars import SILENCE
from syllakit.search.graph import NONE, GraphCompiler
from syllakit.search.network import Network

_UNKNOWN_SHARE = 0.1  # Of the states, which score better than unknown speech.
_SPREAD_A_SECOND = 133.0  # Costs are given for a scorer whose best state leads the median one by this much.


class Evidence(NamedTuple):
    gains: np.ndarray  # Steps by states: each score, less that of unknown speech.
    spread: np.ndarray  # In each step, the best score less the median.
    is_speech: np.ndarray  # Whether the best state is no silence.

    def between(self, start: int, end: int | None = None) -> "Evidence":
        return Evidence(*(values[start:end] for values in self))

    def followed_by(self, other: "Evidence") -> "Evidence":
        return Evidence(*(np.concatenate(pair) for pair in zip(self, other, strict=True)))

    def scale(self, step: float) -> float:
        """What a cost of 1 is among these scores."""
        spread = self.spread[self.is_speech] if self.is_speech.any() else self.spread
        return max(float(spread.mean()), 1e-6) / step / _SPREAD_A_SECOND


def weigh(scores: np.ndarray, silent: np.ndarray) -> Evidence:
    """From a steps-by-states matrix, in which the `silent` columns are those of silence."""
    ranked = np.sort(scores, axis=1)
    best, median = ranked[:, -1], ranked[:, ranked.shape[1] // 2]
    return Evidence(scores - unknown_speech(ranked)[:, None], best - median, best > scores[:, silent].max(axis=1))


def unknown_speech(ranked: np.ndarray) -> np.ndarray:
    """Its score in each step, from rows of scores in rising order."""
    return ranked[:, -2 - int(_UNKNOWN_SHARE * ranked.shape[1])]


def unit_states(compiler: GraphCompiler, unit: str = SILENCE) -> np.ndarray:
    """Its columns of the scores, in order."""
    network = Network()
    network.finals.append(network.connect(0, network.junction(), unit))
    states = compiler.compile(network).state
    return states[states != NONE]
