"""The probability that a word was said where it is aligned.

It is a logistic function of the word's own fit and of its neighbours', since a wrong text has words that fit by
chance, and a right one has words that are swallowed. A wrong text also picks what suits it out of a phrase, and leaves
stray speech between its words. tests/benchmarks/alignment.py fits the weights.
"""

from collections.abc import Sequence

import numpy as np

from syllakit.base.odds import probability
from syllakit.tasks.alignment.path import Placed
from syllakit.tasks.alignment.script import Word

WEIGHTS = (-0.8, 2.0, 4.3, -10.0)  # For 1, the word's fit, its neighbours' fit, and their stray speech.
TRUSTED = 0.5
_NEIGHBOURS = 4  # Words on either side.


def predictors(words: Sequence[Word], placed: Sequence[Placed]) -> np.ndarray:
    """A row for each placed word, to be multiplied by WEIGHTS. Neighbours are averaged by their syllables."""
    fits = np.array([each.fit for each in placed])
    strays = np.array([each.stray_share for each in placed])
    written = [words[each.number] for each in placed]
    sizes = np.array([max(word.syllables, 1) if word.parts else 0 for word in written])

    def sum_around(values: np.ndarray) -> np.ndarray:
        return np.convolve(values, np.ones(2 * _NEIGHBOURS + 1))[_NEIGHBOURS:-_NEIGHBOURS]

    totals = np.maximum(sum_around(sizes), 1)
    fits_around = sum_around(fits * sizes) / totals
    strays_around = sum_around(strays * sizes) / totals
    return np.column_stack([np.ones(len(fits)), fits, fits_around, strays_around])


def confidences(words: Sequence[Word], placed: Sequence[Placed]) -> list[float]:
    """The probability of each placed word. One that cannot be pronounced cannot be checked, and has 0."""
    if not placed:
        return []
    probabilities = probability(predictors(words, placed) @ WEIGHTS)
    return [float(own) if words[each.number].parts else 0.0 for each, own in zip(placed, probabilities, strict=True)]
