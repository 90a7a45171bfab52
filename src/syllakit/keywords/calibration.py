"""Turning scores into confidences, and choosing the threshold for a hit."""

import numpy as np

_RIDGE = 1.0  # It keeps the weights finite when dev has no errors.
_NEWTON_STEPS = 50


def fit_log_odds(features: np.ndarray, right: np.ndarray) -> np.ndarray:
    """Logistic regression: a weight for each column of `features`, then the offset."""
    centre, scale = features.mean(axis=0), np.maximum(features.std(axis=0), 1.0)
    inputs = np.column_stack([(features - centre) / scale, np.ones(len(features))])
    weights = np.zeros(inputs.shape[1])
    for _ in range(_NEWTON_STEPS):
        chance = probability(inputs @ weights)
        curvature = (inputs.T * (chance * (1 - chance))) @ inputs + _RIDGE * np.eye(len(weights))
        weights += np.linalg.solve(curvature, inputs.T @ (right - chance) - _RIDGE * weights)
    slopes = weights[:-1] / scale
    return np.append(slopes, weights[-1] - slopes @ centre)


def probability(log_odds: np.ndarray | float) -> np.ndarray:
    return (1 + np.tanh(log_odds / 2)) / 2


def threshold_at(false_alarms: np.ndarray, share: float) -> float:
    """The lowest threshold that at most `share` of these confidences reach."""
    return float(
        np.nextafter(np.sort(false_alarms)[::-1][min(int(share * len(false_alarms)), len(false_alarms) - 1)], np.inf)
    )
