"""MLLT, or one semi-tied covariance (Gales, 1999): the axes along which diagonal Gaussians fit the frames best."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from syllakit.acoustics.hmm.gaussians import Mixtures
from syllakit.acoustics.transforms.affine import Affine, extend
from syllakit.acoustics.transforms.posteriors import expected_parameters
from syllakit.acoustics.transforms.rows import maximise_rows, weighted_scatters
from syllakit.base.htk.hmm_set import HmmSet

_MIN_FRAMES_A_DIMENSION = 10


@dataclass
class MlltStatistics:
    scatters: np.ndarray  # For each dimension, the sum of xx' / variance.
    moments: np.ndarray  # For each Gaussian: its occupancy, then the sum of x.

    @classmethod
    def empty(cls, hmms: HmmSet) -> "MlltStatistics":
        size = hmms.dimension
        return cls(np.zeros((size, size, size)), np.zeros((len(hmms.means), 1 + size)))

    def add(self, other: "MlltStatistics") -> None:
        self.scatters += other.scatters
        self.moments += other.moments

    def accumulate(self, mixtures: Mixtures, frames: np.ndarray, posteriors: csr_array) -> None:
        """`posteriors` are frames by Gaussians."""
        _, precisions = expected_parameters(mixtures, posteriors)
        self.scatters += weighted_scatters(frames, precisions)
        seen = np.unique(posteriors.indices)
        self.moments[seen] += posteriors[:, seen].T @ extend(frames)


def estimate_mllt(statistics: MlltStatistics, hmms: HmmSet) -> Affine:
    """A transform without a bias, for both the frames and the means. With too few frames it is the identity."""
    size = hmms.dimension
    occupancy, sums = np.split(statistics.moments, [1], axis=1)
    if occupancy.sum() < _MIN_FRAMES_A_DIMENSION * size:
        return Affine.identity(size)
    means = hmms.means.astype(float)
    halves = sums - occupancy * means / 2
    scatters = statistics.scatters.copy()
    for row in range(size):  # From the scatter about 0 to that about each Gaussian's mean.
        cross = (halves / hmms.variances[:, [row]]).T @ means
        scatters[row] -= cross + cross.T
    return Affine(maximise_rows(scatters, np.zeros((size, size)), occupancy.sum()), np.zeros(size))
