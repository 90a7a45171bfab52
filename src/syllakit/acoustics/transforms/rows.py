"""What MLLT, MLLR and fMLLR have in common: with diagonal Gaussians, each row of a transform has sums of its own.

See Gales (1998), "Maximum likelihood linear transformations for HMM-based speech recognition".
"""

import numpy as np

_BLOCK = 512  # Vectors whose products fit in the processor's cache.
_MAX_PASSES = 200
_SETTLED = 1e-4  # The gain of a pass, for each frame.


def weighted_scatters(vectors: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """For each column i of `weights`, the matrix G_i = sum over t of weights[t, i] v_t v_t'."""
    size = vectors.shape[1]
    left, right = np.triu_indices(size)
    triangles = np.zeros((len(left), weights.shape[1]))
    for start in range(0, len(vectors), _BLOCK):
        columns = np.ascontiguousarray(vectors[start : start + _BLOCK].T)
        triangles += (columns[left] * columns[right]) @ weights[start : start + _BLOCK]
    scatters = np.empty((weights.shape[1], size, size))
    scatters[:, left, right] = triangles.T
    scatters[:, right, left] = triangles.T
    return scatters


def objective(rows: np.ndarray, quadratic: np.ndarray, linear: np.ndarray, frames: float) -> float:
    """frames log |A| + sum over i of (w_i k_i - w_i G_i w_i / 2). A is the square at the right of the rows w_i."""
    log_determinant = np.linalg.slogdet(rows[:, -len(rows) :])[1]
    squares = (rows[:, None, :] @ quadratic @ rows[:, :, None]).sum()
    return float(frames * log_determinant + (rows * linear).sum() - squares / 2)


def maximise_rows(quadratic: np.ndarray, linear: np.ndarray, frames: float) -> np.ndarray:
    """The rows with the greatest `objective`, found one at a time, starting from those that change nothing."""
    size, width = linear.shape
    first = width - size  # Of A's columns.
    rows = np.eye(size, width, first)
    inverses = np.linalg.inv(quadratic)
    free_optima = (inverses @ linear[:, :, None])[:, :, 0]
    reached = objective(rows, quadratic, linear, frames)
    for _ in range(_MAX_PASSES):
        inverse = np.linalg.inv(rows[:, first:])
        for row in range(size):
            cofactors = inverse[:, row]
            direction = inverses[row, :, first:] @ cofactors
            a = direction[first:] @ cofactors
            b = free_optima[row, first:] @ cofactors
            step = (np.sqrt(b * b + 4 * a * frames) - b) / (2 * a)  # The root that does not mirror the space.
            new = free_optima[row] + step * direction
            change = (new - rows[row])[first:] @ inverse
            inverse = inverse - cofactors[:, None] * (change / (1 + change[row]))  # Sherman and Morrison.
            rows[row] = new
        before = reached
        reached = objective(rows, quadratic, linear, frames)
        if reached - before < _SETTLED * frames:
            break
    return rows
