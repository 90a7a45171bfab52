"""The probability that a word was said where it is aligned.

It is a logistic function of the word's own fit and of its neighbours', since a wrong text has words that fit by
chance, and a right one has words that are swallowed. A wrong text also picks what suits it out of a phrase, and leaves
stray speech between its words. tests/benchmarks/alignment.py fits the weights.
"""

from collections.abc import Sequence

import numpy as np

from syllakit.tasks.alignment.path import Placed
from syllakit.tasks.alignment.script import Word

WEIGHTS = (-0.8, 2.0, 4.3, -10.0)  # For 1, the word's fit, its neighbours' fit, and their stray speech.
TRUSTED = 0.5
_NEIGHBOURS = 4  # Words on either side.


def predictors(words: Sequence[Word], placed: Sequence[Placed]) -> np.ndarray:
    """A row for each placed word, to be multiplied by WEIGHTS."""
    fits = np.array([each.fit for each in placed])
    sizes = np.array([max(words[each.number].syllables, 1) * bool(words[each.number].parts) for each in placed])

    def sum_around(values: np.ndarray) -> np.ndarray:
        return np.convolve(values, np.ones(2 * _NEIGHBOURS + 1))[_NEIGHBOURS:-_NEIGHBOURS]

    strays, totals = np.array([each.stray_share for each in placed]), np.maximum(sum_around(sizes), 1)
    return np.column_stack(
        [np.ones(len(fits)), fits, sum_around(fits * sizes) / totals, sum_around(strays * sizes) / totals]
    )


def confidences(words: Sequence[Word], placed: Sequence[Placed]) -> list[float]:
    """A word that cannot be pronounced cannot be checked, and has 0."""
    if not placed:
        return []
    probabilities = (1 + np.tanh(predictors(words, placed) @ WEIGHTS / 2)) / 2
    return [float(own) * bool(words[each.number].parts) for each, own in zip(placed, probabilities, strict=True)]
