"""Turning scores into confidences, and choosing the threshold for a hit."""

from collections.abc import Sequence

import numpy as np

from syllakit.base.odds import probability

_RIDGE = 1.0  # It keeps the weights finite when dev has no errors.
_NEWTON_STEPS = 50
_MIN_CLIPS_WITHOUT_KEYWORD = 20


def fit_log_odds(features: np.ndarray, right: np.ndarray) -> np.ndarray:
    """Logistic regression: a weight for each column of `features`, then the offset."""
    centre = features.mean(axis=0)
    scale = np.maximum(features.std(axis=0), 1.0)
    inputs = np.column_stack([(features - centre) / scale, np.ones(len(features))])
    weights = np.zeros(inputs.shape[1])
    for _ in range(_NEWTON_STEPS):
        chance = probability(inputs @ weights)
        curvature = (inputs.T * (chance * (1 - chance))) @ inputs + _RIDGE * np.eye(len(weights))
        weights += np.linalg.solve(curvature, inputs.T @ (right - chance) - _RIDGE * weights)
    slopes = weights[:-1] / scale
    return np.append(slopes, weights[-1] - slopes @ centre)


def threshold_at(false_alarms: np.ndarray, share: float) -> float:
    """The lowest threshold that at most `share` of these confidences reach."""
    falling = np.sort(false_alarms)[::-1]
    allowed = min(int(share * len(falling)), len(falling) - 1)
    return float(np.nextafter(falling[allowed], np.inf))


def default_threshold(false_alarms: np.ndarray, share: float) -> float:
    """From the best confidence in each clip without a keyword, if there are enough of them."""
    return threshold_at(false_alarms, share) if len(false_alarms) >= _MIN_CLIPS_WITHOUT_KEYWORD else 0.5


def fit_choice(
    choices: Sequence[tuple[np.ndarray, int | None]], usual: np.ndarray, spread: np.ndarray, least: np.ndarray
) -> np.ndarray:
    """The weights under which each trial's right row, or none of its rows, is likeliest to be chosen.

    Choosing none scores 0. The weights have a Gaussian prior about `usual`, and are at least `least`.
    """
    from scipy.optimize import minimize  # Spotting needs this module, but must start without SciPy.
    from scipy.special import log_softmax

    def loss(weights: np.ndarray) -> tuple[float, np.ndarray]:
        total = (((weights - usual) / spread) ** 2).sum() / 2
        gradient = (weights - usual) / spread**2
        for own_rows, right in choices:
            rows = np.vstack([own_rows, np.zeros(len(weights))])  # The last is the choice of none.
            chosen = -1 if right is None else right
            logs = log_softmax(rows @ weights)
            total -= logs[chosen]
            gradient = gradient + np.exp(logs) @ rows - rows[chosen]
        return total, gradient

    return minimize(loss, usual, jac=True, method="L-BFGS-B", bounds=[(low, None) for low in least]).x
