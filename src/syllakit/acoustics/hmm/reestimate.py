"""The M-step of Baum-Welch. Parameters that have seen no data stay as they are."""

from dataclasses import replace

import numpy as np

from syllakit.acoustics.hmm.statistics import Statistics
from syllakit.base.htk.hmm_set import HmmSet

_MIN_VARIANCE = 1e-10
_NO_DATA = 1e-6


def reestimate(
    hmms: HmmSet,
    statistics: Statistics,
    *,
    min_occupancy: float = _NO_DATA,
    min_probability: float = 0.0,
    variance_prior: float = 0.0,
) -> HmmSet:
    """New parameters, which with the defaults are the maximum-likelihood ones.

    A Gaussian moves only with `min_occupancy` frames. No weight or possible transition falls below
    `min_probability`. Each variance is smoothed with `variance_prior` frames of the average variance.
    """
    occupancy, sums, squares = np.split(statistics.moments, [1, 1 + hmms.dimension], axis=1)
    mean_occupancy = _pool(hmms, "u", occupancy)
    means = _divide(_pool(hmms, "u", sums), mean_occupancy, mean_occupancy >= min_occupancy, hmms.means)

    scatter = squares - 2 * means * sums + occupancy * means**2
    prior = variance_prior * scatter.sum(axis=0) / max(occupancy.sum(), _NO_DATA)
    seen = _pool(hmms, "v", occupancy)
    variances = _divide(_pool(hmms, "v", scatter) + prior, seen + variance_prior, seen >= min_occupancy, hmms.variances)
    floor = _MIN_VARIANCE if hmms.variance_floor is None else hmms.variance_floor

    state_occupancy = statistics.state_occupancy(hmms)[hmms.owners]
    weights = _divide(occupancy[:, 0], state_occupancy, state_occupancy >= min_occupancy, hmms.weights)
    weights = np.maximum(weights, min_probability)
    weights /= np.add.reduceat(weights, hmms.offsets[:-1])[hmms.owners]
    return replace(
        hmms,
        means=means.astype(np.float32),
        variances=np.maximum(variances, floor).astype(np.float32),
        weights=weights.astype(np.float32),
        transitions=_transitions(hmms, statistics.transitions, min_probability),
    )


def _divide(total: np.ndarray, count: np.ndarray, enough: np.ndarray, old: np.ndarray) -> np.ndarray:
    """`total / count` where there is `enough` data, and `old` elsewhere."""
    return np.divide(total, count, out=old.astype(float), where=enough)


def _pool(hmms: HmmSet, letter: str, values: np.ndarray) -> np.ndarray:
    """Give all the Gaussians that share a mean ("u") or a variance ("v") their joint sums."""
    groups: dict[tuple[str, str], list[int]] = {}
    for (kind, index), name in hmms.macros.items():
        if kind == letter or (kind == "m" and (letter, index) not in hmms.macros):
            groups.setdefault((kind, name), []).append(index)
    pooled = values.copy()
    for members in groups.values():
        pooled[members] = values[members].sum(axis=0)
    return pooled


def _transitions(hmms: HmmSet, counts: np.ndarray, min_probability: float) -> list[np.ndarray]:
    matrices = []
    ends = np.cumsum([matrix.size for matrix in hmms.transitions])
    for old, flat in zip(hmms.transitions, np.split(counts, ends[:-1]), strict=True):
        seen = flat.reshape(old.shape)
        leaving = seen.sum(axis=1, keepdims=True)
        new = np.maximum(_divide(seen, leaving, leaving > _NO_DATA, old), min_probability * (old > 0))
        new[:-1] /= new[:-1].sum(axis=1, keepdims=True)
        matrices.append(new.astype(np.float32))
    return matrices
