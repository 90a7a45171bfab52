"""The E-step of embedded Baum-Welch: sums over utterances that can be added across jobs."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from syllakit.acoustics.hmm.forward_backward import OCCUPANCY, backward, forward
from syllakit.acoustics.hmm.gaussians import Mixtures, exp, multiply
from syllakit.base.htk.hmm_set import HmmSet
from syllakit.base.jit import lean_kernel
from syllakit.base.lanes import WIDTH, empty_lanes, load, store
from syllakit.search.graph import Graph

_POOLED_CELLS = 30_000  # Enough to fill the lanes of most states, and few enough to stay in the processor's cache.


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

    def accumulate(self, graph: Graph, mixtures: Mixtures, frames: np.ndarray, beams: Sequence[float]) -> bool:
        """Add one utterance, unless no path fits it within the widest beam."""
        accumulator = Accumulator(self, mixtures, beams)
        band = accumulator.add(graph, frames)
        accumulator.flush()
        return band is not None

    def accumulate_path(self, states: np.ndarray, scores: np.ndarray, mixtures: Mixtures, frames: np.ndarray) -> None:
        """Add frames whose states are known. `scores` has each frame's log-likelihood in its state."""
        cells = np.empty(len(frames), OCCUPANCY)
        cells["frame"] = np.arange(len(frames))
        cells["state"] = states
        cells["posterior"] = 1
        cells["emission"] = scores
        _add_moments(cells, mixtures, np.ascontiguousarray(frames, np.float32), self.moments)
        self.log_likelihood += float(scores.sum())
        self.frames += len(frames)

    def state_occupancy(self, hmms: HmmSet) -> np.ndarray:
        return np.add.reduceat(self.moments[:, 0], hmms.offsets[:-1])


class Accumulator:
    """Adds utterances to `statistics`, whose moments are complete after `flush`.

    One utterance gives a state a handful of frames, so those of several are pooled before they are summed.
    """

    def __init__(self, statistics: Statistics, mixtures: Mixtures, beams: Sequence[float]) -> None:
        self._statistics = statistics
        self._mixtures = mixtures
        self._beams = beams
        self._cells: list[np.ndarray] = []
        self._frames: list[np.ndarray] = []

    def add(self, graph: Graph, frames: np.ndarray, band: np.ndarray | None = None) -> np.ndarray | None:
        """Gives the utterance's band for the next pass, or None if no path fits it. See `forward`."""
        trellis = forward(graph, self._mixtures, frames, self._beams, band=band)
        if not trellis:
            return None
        cells, band = backward(graph, trellis, self._statistics.transitions)
        self._statistics.log_likelihood += trellis.log_likelihood
        self._statistics.frames += len(frames)
        cells["frame"] += sum(map(len, self._frames))
        self._cells.append(cells)
        self._frames.append(frames)
        if sum(map(len, self._cells)) > _POOLED_CELLS:
            self.flush()
        return band

    def flush(self) -> None:
        if self._cells:
            cells = np.concatenate([each.view(np.uint8) for each in self._cells]).view(OCCUPANCY)  # Not field by field.
            frames = np.ascontiguousarray(np.concatenate(self._frames), np.float32)
            _add_moments(cells, self._mixtures, frames, self._statistics.moments)
        self._cells = []
        self._frames = []


def _add_moments(cells: np.ndarray, mixtures: Mixtures, frames: np.ndarray, moments: np.ndarray) -> None:
    """Each Gaussian's row of `moments` gains x' = (1, x, x^2) of its state's cells, times its share of each."""
    if len(mixtures.coefficients) == len(mixtures.offsets) - 1:
        _add_unshared(cells, frames, moments)
        return
    size = moments.shape[1]
    padded_size = -(-size // WIDTH) * WIDTH
    keys = cells["state"].astype(np.min_scalar_type(len(mixtures.offsets)))  # Small keys get a radix sort.
    room = empty_lanes(2 * mixtures.room_size + 2 + size + padded_size + padded_size // WIDTH)
    room.fill(0)
    ends = np.cumsum([mixtures.room_size, mixtures.room_size, 2, size, padded_size])
    ordered = cells.take(np.argsort(keys, kind="stable"))
    _add_shared(ordered, mixtures.coefficients, mixtures.offsets, frames, moments, *np.split(room, ends))


@lean_kernel
def _add_unshared(cells: np.ndarray, frames: np.ndarray, moments: np.ndarray) -> None:
    """`_add_moments` with one Gaussian a state. The first passes spread each frame over a hundred states."""
    size = frames.shape[1]
    for cell in cells:
        frame = frames[cell["frame"]]
        posterior = np.float64(cell["posterior"])
        total = moments[cell["state"]]
        sums = total[1:]
        squares = total[1 + size :]
        total[0] += posterior
        for value in range(size):
            sums[value] += posterior * frame[value]
        for value in range(size):
            squares[value] += posterior * frame[value] * frame[value]


@lean_kernel
def _add_shared(
    cells: np.ndarray,
    coefficients: np.ndarray,
    offsets: np.ndarray,
    frames: np.ndarray,
    moments: np.ndarray,
    shares: np.ndarray,
    sums: np.ndarray,
    own: np.ndarray,
    columns: np.ndarray,
    rows: np.ndarray,
    pieces: np.ndarray,
) -> None:
    """`_add_moments` for cells in the order of their states. Up to WIDTH cells of one state take two matrix products:

        shares = posterior * exp(coefficients @ x' - emission)      Gaussians by cells
        moments += shares @ x'

    The last six arrays are room, as lanes. `own` takes the cells' posteriors and emissions; see `_gather` for the rest.
    """
    size = moments.shape[1]
    start = 0
    while start < len(cells):
        state = cells[start]["state"]
        count = 0
        while count < WIDTH and start < len(cells) and cells[start]["state"] == state:
            own[0, count] = cells[start]["posterior"]
            own[1, count] = cells[start]["emission"]
            _gather(frames[cells[start]["frame"]], count, columns, rows, pieces)
            start += 1
            count += 1
        first = offsets[state]
        last = offsets[state + 1]
        zero: Any = np.int64(0)  # For a literal 0, numba would compile `multiply` again.
        multiply(coefficients, first, last, size, columns, zero, shares)
        for row in range(last - first):  # Lanes past the count hold what is left from before, and are not summed.
            store(shares, row, exp(load(shares, row) - load(own, 1)) * load(own, 0))
        for left in range(0, size, WIDTH):
            multiply(shares, zero, last - first, count, rows, left, sums)
            for row in range(last - first):
                total = moments[first + row, left : left + WIDTH]
                for value in range(len(total)):
                    total[value] += sums[row, value]


@lean_kernel
def _gather(frame: np.ndarray, lane: int, columns: np.ndarray, rows: np.ndarray, pieces: np.ndarray) -> None:
    """A frame's x' as a column of `columns`; and each of its `pieces` of WIDTH as a row of that piece's square."""
    size = len(frame)
    expanded = pieces.reshape(pieces.size)
    plain = expanded[1:]
    squares = expanded[1 + size :]
    expanded[0] = 1
    for value in range(size):
        plain[value] = frame[value]
    for value in range(size):
        squares[value] = frame[value] * frame[value]
    for value in range(len(columns)):
        columns[value, np.uint64(lane)] = expanded[value]
    for piece in range(len(pieces)):
        store(rows, piece * WIDTH + lane, load(pieces, piece))
