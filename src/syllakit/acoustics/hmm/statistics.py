"""The E-step of embedded Baum-Welch: sums over utterances that can be added across jobs."""

from dataclasses import dataclass

import numpy as np

from syllakit.acoustics.hmm.forward_backward import OCCUPANCY, backward, forward
from syllakit.acoustics.hmm.gaussians import Mixtures, exp, multiply
from syllakit.base.htk.hmm_set import HmmSet
from syllakit.base.jit import kernel, lean_kernel
from syllakit.base.lanes import WIDTH, empty_lanes, load, store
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
        frames = np.ascontiguousarray(frames, np.float32)
        if not (trellis := forward(graph, mixtures, frames, beams)):
            return False
        self._add_cells(backward(graph, trellis, self.transitions), mixtures, frames)
        self.log_likelihood += trellis.log_likelihood
        return True

    def accumulate_path(self, states: np.ndarray, scores: np.ndarray, mixtures: Mixtures, frames: np.ndarray) -> None:
        """Add frames whose states are known. `scores` has each frame's log-likelihood in its state."""
        cells = np.empty(len(frames), OCCUPANCY)
        cells["frame"], cells["state"], cells["posterior"], cells["emission"] = range(len(frames)), states, 1, scores
        self._add_cells(cells, mixtures, np.ascontiguousarray(frames, np.float32))
        self.log_likelihood += float(scores.sum())

    def _add_cells(self, cells: np.ndarray, mixtures: Mixtures, frames: np.ndarray) -> None:
        if len(mixtures.coefficients) == len(mixtures.offsets) - 1:
            _add_unshared(cells, frames, self.moments)
        else:
            _add_moments(cells, mixtures, frames, self.moments)
        self.frames += len(frames)

    def state_occupancy(self, hmms: HmmSet) -> np.ndarray:
        return np.add.reduceat(self.moments[:, 0], hmms.offsets[:-1])


@lean_kernel
def _add_unshared(cells: np.ndarray, frames: np.ndarray, moments: np.ndarray) -> None:
    """With one Gaussian a state. The first passes spread each frame over a hundred states."""
    size = frames.shape[1]
    for cell in cells:
        total, frame, posterior = moments[cell["state"]], frames[cell["frame"]], np.float64(cell["posterior"])
        total[0], sums, squares = total[0] + posterior, total[1:], total[1 + size :]
        for value in range(size):
            sums[value] += posterior * frame[value]
        for value in range(size):
            squares[value] += posterior * frame[value] * frame[value]


@kernel
def _add_moments(cells: np.ndarray, mixtures: Mixtures, frames: np.ndarray, moments: np.ndarray) -> None:
    """Two matrix products for a block of one state's frames: one to share them among its Gaussians, one to sum."""
    (coefficients, offsets, room_size), start, size = mixtures, 0, moments.shape[1]
    shares, sums, own = empty_lanes(room_size), empty_lanes(room_size), np.zeros((2, WIDTH), np.float32)
    block, rows = np.zeros((size, WIDTH), np.float32), np.zeros((-(-size // WIDTH) * WIDTH, WIDTH), np.float32)
    pieces, order = _in_pieces(frames, len(rows)), _by_state(cells, len(offsets))
    while start < len(cells):
        state, count = cells[order[start]]["state"], 0
        while count < WIDTH and start < len(cells) and cells[order[start]]["state"] == state:
            cell = cells[order[start]]
            own[0, count], own[1, count] = cell["posterior"], cell["emission"]
            _gather(pieces, cell["frame"], count, block, rows)
            start, count = start + 1, count + 1
        first, last = offsets[state], offsets[state + 1]
        multiply(coefficients, first, last, size, block, 0, shares)
        for row in range(last - first):  # Lanes past the count hold what is left from before, and are not summed.
            store(shares, row, exp(load(shares, row) - load(own, 1)) * load(own, 0))
        for left in range(0, size, WIDTH):
            multiply(shares, 0, last - first, count, rows, left, sums)
            _add_to(moments, first, last, left, sums)


@kernel
def _by_state(cells: np.ndarray, state_count: int) -> np.ndarray:
    """The order of a counting sort."""
    order, places = np.full(len(cells), 0), np.full(state_count + 1, 0)
    for cell in cells:
        places[cell["state"] + 1] += 1
    for state in range(state_count):
        places[state + 1] += places[state]
    for index in range(len(cells)):
        order[places[cells[index]["state"]]] = index
        places[cells[index]["state"]] += 1
    return order


@kernel
def _in_pieces(frames: np.ndarray, padded_size: int) -> np.ndarray:
    """x' of each frame, as some rows of WIDTH."""
    expanded, size = np.zeros((len(frames), padded_size), np.float32), frames.shape[1]
    for frame in range(len(frames)):
        expanded[frame, 0], plain, squares = 1, expanded[frame, 1:], expanded[frame, 1 + size :]
        for value in range(size):
            plain[value], squares[value] = frames[frame, value], frames[frame, value] * frames[frame, value]
    return expanded.reshape(-1, WIDTH)


@lean_kernel
def _gather(pieces: np.ndarray, frame: int, lane: int, block: np.ndarray, rows: np.ndarray) -> None:
    """A frame as a column of `block`, and each of its pieces as a row of that piece's square in `rows`."""
    for left in range(0, len(block), WIDTH):
        piece = (frame * len(rows) + left) // WIDTH
        store(rows, left + lane, load(pieces, piece))
        for value in range(min(WIDTH, len(block) - left)):
            block[np.uint64(left + value), lane] = pieces[piece, value]


@lean_kernel
def _add_to(moments: np.ndarray, first: int, last: int, left: int, sums: np.ndarray) -> None:
    for row in range(last - first):
        total = moments[first + row, left : left + WIDTH]
        for value in range(len(total)):
            total[value] += sums[row, value]
