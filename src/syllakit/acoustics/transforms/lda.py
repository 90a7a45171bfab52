"""Linear discriminant analysis: the directions in which classes of frames differ most."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from syllakit.acoustics.transforms.affine import Affine
from syllakit.errors import SyllakitError

_NO_VARIANCE = 1e-7  # Of the greatest. Spliced deltas, for one, are sums of other values.


@dataclass
class LdaStatistics:
    counts: np.ndarray  # Of each class.
    sums: np.ndarray
    scatter: np.ndarray  # The sum of xx' over all frames.

    @classmethod
    def empty(cls, class_count: int, dimension: int) -> "LdaStatistics":
        return cls(np.zeros(class_count), np.zeros((class_count, dimension)), np.zeros((dimension, dimension)))

    def add(self, other: "LdaStatistics") -> None:
        self.counts += other.counts
        self.sums += other.sums
        self.scatter += other.scatter

    def accumulate(self, frames: np.ndarray, classes: np.ndarray) -> None:
        """`classes` has a number for each frame, such as its state."""
        frames = frames.astype(float)
        seen, places, counts = np.unique(classes, return_inverse=True, return_counts=True)
        members = csr_array((np.ones(len(frames)), (places, np.arange(len(frames)))), shape=(len(seen), len(frames)))
        self.counts[seen] += counts
        self.sums[seen] += members @ frames
        self.scatter += frames.T @ frames


def estimate_lda(statistics: LdaStatistics, size: int) -> Affine:
    """To `size` values, the most telling first. They have a mean of 0, and within classes a covariance of I."""
    seen = statistics.counts > 0
    counts = statistics.counts[seen, None]
    total = max(counts.sum(), 1)
    mean = statistics.sums.sum(axis=0) / total
    deviations = statistics.sums[seen] / counts - mean
    between = deviations.T @ (counts * deviations) / total
    within = statistics.scatter / total - np.outer(mean, mean) - between

    variances, directions = np.linalg.eigh(within)
    varies = variances > _NO_VARIANCE * max(variances[-1], _NO_VARIANCE)
    if varies.sum() < size:
        raise SyllakitError(f"the frames vary in {varies.sum()} directions, and LDA is to keep {size}; keep fewer")
    whitening = directions[:, varies] / np.sqrt(variances[varies])
    rotation = np.linalg.eigh(whitening.T @ between @ whitening)[1]
    matrix = (whitening @ rotation[:, ::-1][:, :size]).T
    # An eigenvector's sign is arbitrary, and must not differ from one machine to another.
    matrix *= np.sign(matrix[np.arange(size), abs(matrix).argmax(axis=1)])[:, None]
    return Affine(matrix, -matrix @ mean)
