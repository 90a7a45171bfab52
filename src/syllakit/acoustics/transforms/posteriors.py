"""Sharing aligned frames among the Gaussians of their states, and the sums that transforms need of them."""

import numpy as np
from scipy.sparse import csr_array

from syllakit.acoustics.hmm.gaussians import Mixtures
from syllakit.base.jit import vector_kernel

_NEGLIGIBLE_LOG = -7.0  # Below the best Gaussian of the state.


def gaussian_posteriors(
    mixtures: Mixtures, frames: np.ndarray, states: np.ndarray, weights: np.ndarray | None = None
) -> csr_array:
    """A matrix of frames by Gaussians, from the state of each frame. A row sums to its frame's weight, by default 1."""
    if len(states) != len(frames):
        raise ValueError(f"{len(frames)} frames have {len(states)} states")
    weights = np.ones(len(frames)) if weights is None else weights
    powers = np.column_stack([np.ones(len(frames)), frames, frames**2]).astype(np.float32)
    parts = _share(mixtures.coefficients, mixtures.offsets, powers, states.astype(np.int64), weights.astype(float))
    return csr_array(parts, shape=(len(frames), len(mixtures.coefficients)))


@vector_kernel
def _share(
    coefficients: np.ndarray, offsets: np.ndarray, powers: np.ndarray, states: np.ndarray, weights: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The posteriors, their Gaussians, and where each frame's begin. `powers` has (1, x, x^2) for each frame."""
    size = 0
    for state in states:
        size += offsets[state + 1] - offsets[state]
    posteriors = np.empty(size, np.float32)
    gaussians = np.empty(size, np.int32)
    starts = np.zeros(len(states) + 1, np.int32)
    scores = np.empty(len(coefficients), np.float32)
    count = 0
    for frame, state in enumerate(states):
        first = offsets[state]
        last = offsets[state + 1] if weights[frame] > 0 else first
        best = np.float32(-1e30)
        for gaussian in range(first, last):
            score = np.float32(0)
            for column in range(powers.shape[1]):
                score += coefficients[gaussian, column] * powers[frame, column]
            scores[gaussian] = score
            best = max(best, score)
        total = 0.0
        for gaussian in range(first, last):
            if scores[gaussian] - best > _NEGLIGIBLE_LOG:
                posteriors[count] = np.exp(scores[gaussian] - best)
                gaussians[count] = gaussian
                total += posteriors[count]
                count += 1
        for place in range(starts[frame], count):
            posteriors[place] *= weights[frame] / total
        starts[frame + 1] = count
    return posteriors[:count], gaussians[:count], starts


def expected_parameters(mixtures: Mixtures, posteriors: csr_array) -> tuple[np.ndarray, np.ndarray]:
    """For each frame, the sums over its posteriors of mean / variance and of 1 / variance."""
    scaled_means, squares_coefficients = np.split((posteriors @ mixtures.coefficients)[:, 1:], 2, axis=1)
    return scaled_means, -2 * squares_coefficients
