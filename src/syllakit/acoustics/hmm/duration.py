"""Gamma models of how long each state lasts (Chung, 2.5)."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np

from syllakit.base.htk.hmm_set import HmmSet
from syllakit.base.io.tables import read_table, write_table
from syllakit.errors import bad_file
from syllakit.language.symbols import SHORT_PAUSE, SILENCE

_COLUMNS = ("unit", "state", "shape", "rate")
_PRIOR_RUNS = 5  # A rare state leans on the moments of all states.
_MIN_VARIANCE = 0.25
_TABLE_FRAMES = 60


def fit_durations(hmms: HmmSet, state_runs: Iterable[np.ndarray]) -> np.ndarray:
    """Rows of shape and rate, by the moments of eqs. 2.4 and 2.5. Pauses have no model: their rows are 0."""
    states, lengths = np.concatenate(list(state_runs)).T
    is_speech = np.ones(hmms.state_count, bool)
    is_speech[[state for unit in (SILENCE, SHORT_PAUSE) for state in hmms.units[unit].states]] = False
    count, total, squares = (
        np.bincount(states, lengths**power, hmms.state_count)
        + _PRIOR_RUNS * np.mean(lengths[is_speech[states]] ** power)
        for power in (0.0, 1.0, 2.0)
    )
    mean = total / count
    variance = np.maximum(squares / count - mean**2, _MIN_VARIANCE)
    return np.column_stack([mean**2 / variance, mean / variance]) * is_speech[:, None]


def duration_scores(gammas: np.ndarray, weight: float) -> np.ndarray:
    """The search's table for eq. 5.1: a stay of d frames scores `weight` times log p(d), less its mean.

    Without the mean taken out, a state would be favoured merely because its length varies little.
    An overlong stay pays as it goes and not on leaving, so that it cannot push out a better token.
    """
    from scipy.special import digamma, gammaln  # Slow to import, and the neural scorer does without.

    modelled = gammas[:, 0] > 0
    shape, rate = gammas[modelled].T[:, :, None]
    frames = np.arange(1, _TABLE_FRAMES + 2)
    density = shape * np.log(rate) + (shape - 1) * np.log(frames) - rate * frames - gammaln(shape)  # Eq. 2.3.
    density += shape - np.log(rate) + gammaln(shape) + (1 - shape) * digamma(shape)  # The entropy.
    best_ahead = np.maximum.accumulate(density[:, ::-1], axis=1)[:, ::-1]
    paid = best_ahead - best_ahead[:, :1]
    table = np.zeros((len(gammas), _TABLE_FRAMES, 2), np.float32)
    table[modelled] = weight * np.stack([np.diff(paid), (density - paid)[:, :-1]], axis=2)
    return table


def write_durations(path: Path, hmms: HmmSet, gammas: np.ndarray) -> None:
    """States go by their unit and HTK number, so that the file outlives any reordering of the HMMs."""
    rows = [
        (unit, number, *(f"{value:.6g}" for value in gammas[state]))
        for unit, hmm in hmms.hmms.items()
        for number, state in enumerate(hmm.states, 2)
        if gammas[state, 0] > 0
    ]
    write_table(path, _COLUMNS, rows)


def read_durations(path: Path, hmms: HmmSet) -> np.ndarray:
    gammas = np.zeros((hmms.state_count, 2))
    for line, cells in read_table(path, _COLUMNS):
        try:
            states = dict(enumerate(hmms.hmms[cells["unit"]].states, 2))
            values = gammas[states[int(cells["state"])]] = float(cells["shape"]), float(cells["rate"])
            if not all(0 < value < 1e6 for value in values):
                raise ValueError
        except (KeyError, ValueError):
            raise bad_file(path, "does not fit the HMMs beside it; copy the whole model again", line) from None
    return gammas
