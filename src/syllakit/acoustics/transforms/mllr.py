"""Moving Gaussians towards a voice or a channel: all alike by MLLR, and then each by itself by MAP."""

from dataclasses import replace

import numpy as np

from syllakit.acoustics.transforms.affine import Affine, extend
from syllakit.acoustics.transforms.rows import weighted_scatters
from syllakit.base.htk.hmm_set import HmmSet

_TRANSFORM_PRIOR = 100.0  # Frames that speak for leaving the means as they are.
_MEAN_PRIOR = 30.0  # Frames, for each Gaussian.
_VARIANCE_PRIOR = 200.0
_MIN_OCCUPANCY = 0.01


def estimate_mllr(
    means: np.ndarray, variances: np.ndarray, occupancy: np.ndarray, sums: np.ndarray, prior: float = _TRANSFORM_PRIOR
) -> Affine:
    """The transform of these Gaussians' means that makes their frames likeliest. `occupancy` is a column.

    `variances` may be one row that they all share, which makes it one least-squares fit, not one for each dimension.
    """
    usual = variances.mean(axis=0)
    weights = usual / variances if len(variances) > 1 else np.ones((1, 1))
    extended = extend(means.astype(float))
    stiffness = np.diag(prior * np.r_[1 / _TRANSFORM_PRIOR, usual])  # The bias is nearly free.
    quadratic = weighted_scatters(extended, occupancy * weights) + stiffness
    linear = (sums * weights).T @ extended + Affine.identity(len(usual)).extended @ stiffness
    if len(quadratic) == 1:
        return Affine.from_extended(np.linalg.solve(quadratic[0], linear.T).T)
    return Affine.from_extended(np.linalg.solve(quadratic, linear[:, :, None])[:, :, 0])


def adapt_gaussians(hmms: HmmSet, moments: np.ndarray, classes: np.ndarray, mean_prior: float = _MEAN_PRIOR) -> HmmSet:
    """`moments` are those of `Statistics`. `classes` has a label for each Gaussian.

    A class has one transform of its means and one scale of its variances. A mean then moves on to its own frames,
    against `mean_prior` frames.
    """
    means = hmms.means.copy()
    variances = hmms.variances.copy()
    is_seen = moments[:, 0] > _MIN_OCCUPANCY
    for label in np.unique(classes[is_seen]):
        members = classes == label
        seen = members & is_seen
        occupancy, sums, squares = np.split(moments[seen], [1, 1 + hmms.dimension], axis=1)
        transform = estimate_mllr(means[seen], variances[seen].mean(axis=0, keepdims=True), occupancy, sums)
        means[members] = transform.apply(means[members])
        scatter = (squares - 2 * means[seen] * sums + occupancy * means[seen] ** 2) / variances[seen]
        variances[members] *= (scatter.sum(axis=0) + _VARIANCE_PRIOR) / (occupancy.sum() + _VARIANCE_PRIOR)
        means[seen] = (sums + mean_prior * means[seen]) / (occupancy + mean_prior)
    return replace(hmms, means=means, variances=variances)
