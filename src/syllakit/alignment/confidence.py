"""The probability that a word was said where it is aligned.

It is a logistic function of the word's own fit and of its neighbours', since a wrong text has words that fit by
chance, and a right one has words that are swallowed. tests/benchmarks/alignment.py fits the weights.
"""

from collections.abc import Sequence

import numpy as np

from syllakit.alignment.path import Placed
from syllakit.alignment.script import Word

WEIGHTS = (-1.7, 2.0, 5.0)  # For 1, the word's fit, and its neighbours'.
_NEIGHBOURS = 4  # Words on either side.


def predictors(words: Sequence[Word], placed: Sequence[Placed]) -> np.ndarray:
    """A row for each placed word, to be multiplied by WEIGHTS."""
    fits = np.array([each.fit for each in placed])
    sizes = np.array([max(words[each.number].syllables, 1) * bool(words[each.number].parts) for each in placed])

    def around(values: np.ndarray) -> np.ndarray:
        return np.convolve(values, np.ones(2 * _NEIGHBOURS + 1))[_NEIGHBOURS:-_NEIGHBOURS]

    return np.column_stack([np.ones(len(fits)), fits, around(fits * sizes) / np.maximum(around(sizes), 1)])


def confidences(words: Sequence[Word], placed: Sequence[Placed]) -> list[float]:
    """A word that cannot be pronounced cannot be checked, and has 0."""
    if not placed:
        return []
    probabilities = (1 + np.tanh(predictors(words, placed) @ WEIGHTS / 2)) / 2
    return [float(own) * bool(words[each.number].parts) for each, own in zip(placed, probabilities, strict=True)]
