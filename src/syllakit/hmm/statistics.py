"""The E-step of embedded Baum-Welch: sums over utterances that can be added across jobs."""

from dataclasses import dataclass

import numpy as np

from syllakit.hmm.forward_backward import Occupancies, backward, forward_with_retries
from syllakit.hmm.gaussians import Mixtures, expand, fast_exp
from syllakit.hmm.model import HmmSet
from syllakit.jit import vector_kernel
from syllakit.search.graph import Graph


@dataclass
class Statistics:
    moments: np.ndarray  # For each Gaussian: its occupancy, then the sums of x and of x^2.
    transitions: np.ndarray  # Expected counts, with the matrices laid end to end.
    log_likelihood: float = 0.0
    frames: int = 0

    @classmethod
    def empty(cls, hmms: HmmSet) -> "Statistics":
        moments = np.zeros((len(hmms.weights), 1 + 2 * hmms.dimension))
        return cls(moments, np.zeros(sum(matrix.size for matrix in hmms.transitions)))

    def add(self, other: "Statistics") -> None:
        self.moments += other.moments
        self.transitions += other.transitions
        self.log_likelihood += other.log_likelihood
        self.frames += other.frames

    def accumulate(self, graph: Graph, mixtures: Mixtures, frames: np.ndarray, beams: tuple[float, ...]) -> bool:
        """Add one utterance, unless no path fits it within the widest beam."""
        expanded = expand(frames)
        trellis = forward_with_retries(graph, mixtures, expanded, beams)
        if trellis is None:
            return False
        cells = backward(graph, trellis, self.transitions)
        _add_moments(cells, np.argsort(cells.state, kind="stable"), mixtures, expanded, self.moments)
        self.log_likelihood += trellis.log_likelihood
        self.frames += len(frames)
        return True

    def state_occupancy(self, hmms: HmmSet) -> np.ndarray:
        return np.add.reduceat(self.moments[:, 0], hmms.offsets[:-1])


@vector_kernel
def _add_moments(
    cells: Occupancies, order: np.ndarray, mixtures: Mixtures, expanded: np.ndarray, moments: np.ndarray
) -> None:
    """For each state, two matrix products: one to share its frames among its Gaussians, one to sum."""
    coefficients, offsets = mixtures
    start, size = 0, expanded.shape[1]
    while start < len(order):
        state, stop = cells.state[order[start]], start
        while stop < len(order) and cells.state[order[stop]] == state:
            stop += 1
        frames = np.empty((stop - start, size), np.float32)
        for row in range(stop - start):
            frame = cells.frame[order[start + row]]
            for value in range(size):
                frames[row, value] = expanded[frame, value]
        shares = np.dot(frames, coefficients[offsets[state] : offsets[state + 1]].T)
        for row in range(stop - start):
            cell = order[start + row]
            posterior, total = np.float32(cells.posterior[cell]), np.float32(cells.emission[cell])
            for gaussian in range(shares.shape[1]):
                shares[row, gaussian] = posterior * fast_exp(shares[row, gaussian] - total)
        sums, totals = np.dot(shares.T, frames), moments[offsets[state] : offsets[state + 1]]
        for gaussian in range(len(sums)):
            for value in range(size):
                totals[gaussian, value] += sums[gaussian, value]
        start = stop
