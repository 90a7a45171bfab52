"""Probabilities and log odds. SciPy has both, as expit and logit, but takes too long to import."""

import numpy as np


def probability(odds: np.ndarray | float) -> np.ndarray:
    """The logistic function, 1 / (1 + exp(-odds)), of log odds. It cannot overflow."""
    return np.exp(-np.logaddexp(0, -odds))


def log_odds(chance: float) -> float:
    """The inverse of `probability`: infinite at 0 and at 1."""
    with np.errstate(divide="ignore"):
        return float(np.log(chance) - np.log1p(-chance))
