"""Moving Gaussians towards one recording's voice and channel, by MLLR and then MAP."""

from dataclasses import replace

import numpy as np

from syllakit.base.htk.hmm_set import HmmSet

_TRANSFORM_PRIOR = 100.0  # Frames that speak for leaving the means as they are.
_MEAN_PRIOR = 30.0  # Frames, for each Gaussian.
_VARIANCE_PRIOR = 200.0
_MIN_OCCUPANCY = 0.01


def select_states(hmms: HmmSet, states: np.ndarray) -> tuple[HmmSet, np.ndarray]:
    """The mixtures of those states alone, in that order, and where their Gaussians are among the whole set's."""
    rows = np.concatenate([np.arange(hmms.offsets[state], hmms.offsets[state + 1]) for state in states])
    offsets = np.r_[0, np.diff(hmms.offsets)[states].cumsum()]
    chosen = replace(
        hmms, offsets=offsets, weights=hmms.weights[rows], means=hmms.means[rows], variances=hmms.variances[rows]
    )
    return chosen, rows


def adapt(hmms: HmmSet, moments: np.ndarray, silent: np.ndarray) -> HmmSet:
    """`moments` are those of `Statistics`. Speech and the `silent` states each get a transform of their own."""
    means, variances = hmms.means.copy(), hmms.variances.copy()
    is_silent, is_seen = np.isin(hmms.owners, silent), moments[:, 0] > _MIN_OCCUPANCY
    for members in (is_silent, ~is_silent):
        if not (seen := members & is_seen).any():
            continue
        occupancy, sums, squares = np.split(moments[seen], [1, 1 + hmms.dimension], axis=1)
        transform = _mean_transform(means[seen], variances[seen], occupancy, sums).astype(np.float32)
        means[members] = means[members] @ transform[1:] + transform[0]
        scatter = (squares - 2 * means[seen] * sums + occupancy * means[seen] ** 2) / variances[seen]
        variances[members] *= (scatter.sum(axis=0) + _VARIANCE_PRIOR) / (occupancy.sum() + _VARIANCE_PRIOR)
        means[seen] = (sums + _MEAN_PRIOR * means[seen]) / (occupancy + _MEAN_PRIOR)
    return replace(hmms, means=means, variances=variances)


def _mean_transform(means: np.ndarray, variances: np.ndarray, occupancy: np.ndarray, sums: np.ndarray) -> np.ndarray:
    """The offsets, above the matrix. It is one least-squares fit, as if the Gaussians shared their variances."""
    extended = np.column_stack([np.ones(len(means)), means])
    prior = np.diag(np.r_[1.0, _TRANSFORM_PRIOR * variances.mean(axis=0)])
    unchanged = np.eye(len(prior))[:, 1:]
    return np.linalg.solve(extended.T @ (occupancy * extended) + prior, extended.T @ sums + prior @ unchanged)
