"""fMLLR, which HTK calls CMLLR: the affine transform of a speaker's frames that makes them likeliest."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from syllakit.acoustics.hmm.gaussians import Mixtures
from syllakit.acoustics.transforms.affine import Affine, extend
from syllakit.acoustics.transforms.posteriors import expected_parameters
from syllakit.acoustics.transforms.rows import maximise_rows, objective, weighted_scatters

PRIOR, MIN_FRAMES = 100.0, 200.0
_MIN_VARIANCE = 1e-6


@dataclass
class FmllrStatistics:
    """Sums for each dimension, with z = (1, x)."""

    quadratic: np.ndarray  # Of zz' / variance.
    linear: np.ndarray  # Of z mean / variance.
    frames: float = 0.0

    @classmethod
    def empty(cls, dimension: int) -> "FmllrStatistics":
        return cls(np.zeros((dimension, dimension + 1, dimension + 1)), np.zeros((dimension, dimension + 1)))

    def add(self, other: "FmllrStatistics") -> None:
        self.quadratic += other.quadratic
        self.linear += other.linear
        self.frames += other.frames

    def accumulate(self, mixtures: Mixtures, frames: np.ndarray, posteriors: csr_array) -> None:
        """`frames` are as the transform will get them. `posteriors`, frames by Gaussians, may be of adapted ones."""
        counted = np.diff(posteriors.indptr) > 0
        scaled_means, precisions = expected_parameters(mixtures, posteriors)
        extended = extend(frames[counted])
        self.quadratic += weighted_scatters(extended, precisions[counted])
        self.linear += scaled_means[counted].T @ extended
        self.frames += float(posteriors.sum())

    def gain(self, transform: Affine) -> float:
        """The log-likelihood that a frame gains by the transform, with its Jacobian, if the posteriors stay."""
        unchanged = Affine.identity(len(self.linear))
        after = objective(transform.extended, self.quadratic, self.linear, self.frames)
        before = objective(unchanged.extended, self.quadratic, self.linear, self.frames)
        return (after - before) / self.frames if self.frames else 0.0


def estimate_fmllr(
    statistics: FmllrStatistics, *, block_size: int | None = None, prior: float = PRIOR, min_frames: float = MIN_FRAMES
) -> Affine:
    """A full matrix, or one of blocks along its diagonal; a `block_size` of 1 makes it diagonal.

    `prior` frames speak for changing nothing, and with fewer than `min_frames` the result is the identity.
    """
    size = len(statistics.linear)
    transform = Affine.identity(size)
    if statistics.frames <= 0 or statistics.frames < min_frames:
        return transform
    stiffness = prior * _uncorrelated_frame(statistics)
    quadratic = statistics.quadratic + stiffness
    linear = statistics.linear + (stiffness @ transform.extended[:, :, None])[:, :, 0]
    block_size = block_size or size
    for first in range(0, size, block_size):
        block = np.arange(first, min(first + block_size, size))
        columns = np.r_[0, block + 1]
        rows = maximise_rows(
            quadratic[np.ix_(block, columns, columns)], linear[np.ix_(block, columns)], statistics.frames
        )
        transform.bias[block] = rows[:, 0]
        transform.matrix[np.ix_(block, block)] = rows[:, 1:]
    return transform


def _uncorrelated_frame(statistics: FmllrStatistics) -> np.ndarray:
    """The quadratic sums of an average frame, had its values no correlation. They have full rank on any data."""
    precisions = statistics.quadratic[:, 0, 0] / statistics.frames
    moments = (statistics.quadratic / statistics.quadratic[:, :1, :1]).mean(axis=0)
    mean = moments[0]
    variances = np.maximum(np.diag(moments) - mean**2, _MIN_VARIANCE)
    variances[0] = 0
    return precisions[:, None, None] * (np.outer(mean, mean) + np.diag(variances))
