"""The pruned forward-backward recursions over the graph of one sentence.

The graph runs from left to right, so the live nodes of a frame form a narrow window. A state is
scored only in the blocks of frames where the window reaches it.
"""

from typing import NamedTuple

import numpy as np

from syllakit.hmm.gaussians import Mixtures, log_sum_exp, pad_block
from syllakit.hmm.products import multiply
from syllakit.jit import kernel
from syllakit.search.graph import NONE, Graph

_BLOCK_FRAMES = 32
_MAX_CELLS = 40_000_000  # At 12 bytes each, this bounds a job's memory.
_NEGLIGIBLE_LOG = -18.0
_NEGLIGIBLE_OCCUPANCY = 1e-7


class Trellis(NamedTuple):
    """Row t holds the junctions at boundary t and the states at frame t, for nodes from low[t] up."""

    low: np.ndarray
    first_cell: np.ndarray
    arriving: np.ndarray  # The forward log probability, before the frame's own score.
    emission: np.ndarray
    end: int
    log_likelihood: float


class Occupancies(NamedTuple):
    frame: np.ndarray
    state: np.ndarray
    posterior: np.ndarray
    emission: np.ndarray


@kernel
def frames_needed(graph: Graph) -> np.ndarray:
    """The fewest frames from entering each node to the end."""
    needed = np.where(graph.final != NONE, 0, 1 << 30)
    changed = True
    while changed:
        changed = False
        for node in range(len(needed) - 1, -1, -1):
            for arc in range(graph.first_arc[node], graph.first_arc[node + 1]):
                through = needed[graph.target[arc]] + (graph.state[node] != NONE)
                if through < needed[node]:
                    needed[node], changed = through, True
    return needed


@kernel
def _log_add(one: float, other: float) -> float:
    high, low = max(one, other), min(one, other)
    return high + np.log1p(np.exp(np.float32(low - high))) if low - high > _NEGLIGIBLE_LOG else high


@kernel
def forward(graph: Graph, mixtures: Mixtures, expanded: np.ndarray, beam: float) -> Trellis:
    """The forward pass. Its log-likelihood is minus infinity if no path reaches the end."""
    states, first_arc, targets, weights = graph.state, graph.first_arc, graph.target, graph.weight
    coefficients, offsets = mixtures
    count, nodes, end = len(expanded), len(states), int(np.argmax(graph.final))
    needed = frames_needed(graph)
    cells = min((count + 1) * nodes, _MAX_CELLS)
    arriving, emission = np.empty(cells), np.empty(cells, np.float32)
    lows, first_cell = np.zeros(count + 1, np.int64), np.zeros(count + 2, np.int64)
    scores, scored = np.empty((len(offsets) - 1, _BLOCK_FRAMES), np.float32), np.full(len(offsets) - 1, NONE)
    products = np.empty((np.diff(offsets).max(), _BLOCK_FRAMES), np.float32)
    peaks, block = np.empty(_BLOCK_FRAMES, np.float32), pad_block(expanded, 0, _BLOCK_FRAMES)
    row = np.full(nodes, -np.inf)
    row[graph.start] = 0.0
    low = high = graph.start
    total = -np.inf
    for time in range(count + 1):
        if low > high or first_cell[time] + nodes > cells:
            break
        if time % _BLOCK_FRAMES == 0:
            block = pad_block(expanded, time, _BLOCK_FRAMES)
        lows[time], base = low, first_cell[time] - low
        node, best = low, -np.inf
        while node <= high:
            state, score = states[node], row[node] if needed[node] <= count - time else -np.inf
            arriving[base + node], emission[base + node], row[node] = score, 0, -np.inf
            if score > -np.inf and state == NONE:
                for arc in range(first_arc[node], first_arc[node + 1]):
                    row[targets[arc]] = _log_add(row[targets[arc]], score + weights[arc])
                    high = max(high, targets[arc])
            elif score > -np.inf:
                if scored[state] != time // _BLOCK_FRAMES:
                    scored[state], size = time // _BLOCK_FRAMES, offsets[state + 1] - offsets[state]
                    multiply(coefficients[offsets[state] : offsets[state + 1]], block, products[:size])
                    log_sum_exp(products[:size], scores[state], peaks)
                emission[base + node] = scores[state, time % _BLOCK_FRAMES]
                best = max(best, score + emission[base + node])
            node += 1
        first_cell[time + 1] = base + high + 1
        if time == count and low <= end <= high:
            total = arriving[base + end]

        window = range(low, high + 1)
        low, high = nodes, NONE
        for node in window:
            if states[node] != NONE:
                score = arriving[base + node] + emission[base + node]
                if score <= best - beam:
                    arriving[base + node] = -np.inf
                    continue
                for arc in range(first_arc[node], first_arc[node + 1]):
                    row[targets[arc]] = _log_add(row[targets[arc]], score + weights[arc])
                    low, high = min(low, targets[arc]), max(high, targets[arc])
    return Trellis(lows, first_cell, arriving, emission, end, total)


@kernel
def backward(graph: Graph, trellis: Trellis, transition_counts: np.ndarray) -> Occupancies:
    """Share each node's posterior among the arcs into it, from the end back, and count those arcs."""
    states, first_arc, targets, weights = graph.state, graph.first_arc, graph.target, graph.weight
    lows, first_cell, arriving, emission = trellis.low, trellis.first_cell, trellis.arriving, trellis.emission
    count = len(lows) - 1
    posteriors = np.zeros((2, len(states)))
    found = [(0, np.int64(0), 0.0, np.float64(0)) for _ in range(0)]
    for time in range(count, -1, -1):
        low, base = lows[time], first_cell[time] - lows[time]
        high = first_cell[time + 1] - base - 1
        for node in range(high, low - 1, -1):
            score = arriving[base + node] + emission[base + node]
            posterior = 1.0 if time == count and node == trellis.end else 0.0
            if score > -np.inf:
                then = time + (states[node] != NONE)
                for arc in range(first_arc[node], first_arc[node + 1]):
                    onward = posteriors[then % 2, targets[arc]]
                    if onward > 0:
                        entered = arriving[first_cell[then] - lows[then] + targets[arc]]
                        share = onward * np.exp(score + weights[arc] - entered)
                        posterior += share
                        if graph.transition[arc] != NONE:
                            transition_counts[graph.transition[arc]] += share
            if posterior > _NEGLIGIBLE_OCCUPANCY:
                posteriors[time % 2, node] = posterior
                if states[node] != NONE:
                    found.append((time, np.int64(states[node]), posterior, np.float64(emission[base + node])))
        if time < count:
            posteriors[1 - time % 2, lows[time + 1] : lows[time + 1] + first_cell[time + 2] - first_cell[time + 1]] = 0
    return Occupancies(
        np.array([cell[0] for cell in found]),
        np.array([cell[1] for cell in found]),
        np.array([cell[2] for cell in found]),
        np.array([cell[3] for cell in found]),
    )


@kernel
def band_scores(graph: Graph, trellis: Trellis, columns: np.ndarray) -> np.ndarray:
    """The scores that the forward pass made, each node's in its column; all others are very low."""
    count = len(trellis.low) - 1
    scores = np.full((count, columns.max() + 1), -1e9, np.float32)
    for time in range(count):
        for cell in range(trellis.first_cell[time], trellis.first_cell[time + 1]):
            node = trellis.low[time] + cell - trellis.first_cell[time]
            if graph.state[node] != NONE and trellis.arriving[cell] > -np.inf:
                scores[time, columns[node]] = trellis.emission[cell]
    return scores


def forward_with_retries(
    graph: Graph, mixtures: Mixtures, expanded: np.ndarray, beams: tuple[float, ...]
) -> Trellis | None:
    """Widen the beam until a path reaches the end."""
    trellises = (forward(graph, mixtures, expanded, float(beam)) for beam in beams)
    return next((trellis for trellis in trellises if trellis.log_likelihood > -np.inf), None)
