"""The pruned forward-backward recursions over the graph of one sentence.

The graph runs from left to right, so the live nodes of a frame form a narrow window. A state is
scored only in the blocks of frames where the window reaches it.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from syllakit.acoustics.hmm.gaussians import Mixtures, expand, score_block
from syllakit.base.jit import kernel, lean_kernel
from syllakit.base.lanes import WIDTH, empty_lanes, load, store
from syllakit.search.graph import NONE, Graph
from syllakit.search.history import Step

_MAX_CELLS = 40_000_000  # At 12 bytes each, this bounds a job's memory.
# Two signs that the leading path was a wrong one: the path that won was once this share of the beam behind it, or it
# dawdled until it had to pass a state in every one of so many frames.
_DOUBTFUL_LAG, _DOUBTFUL_RUSH = 0.4, 15
_WIDENING = 4
_NEGLIGIBLE_LOG, _GAINS_A_UNIT = -18, 256
# What a sum's logarithm has over its greater term's, by their gap. A line between two entries is within 1e-6.
_GAINS = np.log1p(np.exp(-np.arange(2 - _NEGLIGIBLE_LOG * _GAINS_A_UNIT) / _GAINS_A_UNIT)).astype(np.float32)
_NEGLIGIBLE_POSTERIOR, _NEGLIGIBLE_OCCUPANCY = 1e-7, 1e-5  # For following it back, and for summing its frame.
OCCUPANCY = np.dtype([("frame", "i4"), ("state", "i4"), ("posterior", "f4"), ("emission", "f4")])


class Trellis(NamedTuple):
    """Row t holds the junctions at boundary t and the states at frame t, for nodes from low[t] up."""

    low: np.ndarray
    first_cell: np.ndarray
    arriving: np.ndarray  # The forward log probability, before the frame's own score.
    emission: np.ndarray
    end: int
    log_likelihood: float
    is_doubtful: bool  # Whether the beam may have cost it the best path.


def forward(
    graph: Graph, mixtures: Mixtures, frames: np.ndarray, beams: Sequence[float], *, best_only: bool = False
) -> Trellis | None:
    """Widen the beam until a path reaches the end. With `best_only`, paths that meet are not summed (Viterbi).

    That a path ends does not show that the best one was kept, so a doubtful one is sought again with a far wider beam.
    """
    frames, found, least = np.ascontiguousarray(frames, np.float32), None, 0.0
    for beam in beams:
        if beam >= least and (trellis := _forward(graph, mixtures, frames, float(beam), best_only)).end != NONE:
            found, least = trellis, min(_WIDENING * beam, max(beams))
            if not trellis.is_doubtful:
                break
    return found


@kernel
def frames_needed(graph: Graph) -> np.ndarray:
    """The fewest frames from entering each node to the end."""
    needed, changed = np.full(len(graph.state), 1 << 30), True
    while changed:
        changed = False
        for node in range(len(needed) - 1, -1, -1):
            if graph.final[node] != NONE:
                needed[node] = 0
            for arc in range(graph.first_arc[node], graph.first_arc[node + 1]):
                through = needed[graph.target[arc]] + (graph.state[node] != NONE)
                if through < needed[node]:
                    needed[node], changed = through, True
    return needed


@lean_kernel
def _meet(one: float, other: float, best_only: bool) -> float:
    high, low = max(one, other), min(one, other)
    if best_only or not low - high > _NEGLIGIBLE_LOG:
        return high
    place = (high - low) * _GAINS_A_UNIT
    below = np.uint32(place)
    return high + (_GAINS[below] + (place - below) * (_GAINS[below + np.uint32(1)] - _GAINS[below]))


@kernel
def _forward(graph: Graph, mixtures: Mixtures, frames: np.ndarray, beam: float, best_only: bool) -> Trellis:
    states, first_arc, targets, weights = graph.state, graph.first_arc, graph.target, graph.weight
    coefficients, offsets, room_size = mixtures
    count, nodes, needed = len(frames), len(states), frames_needed(graph)
    blocks, room, cells = expand(frames), empty_lanes(room_size), min((count + 1) * nodes, _MAX_CELLS)
    lows, first_cell = np.full(count + 1, 0), np.full(count + 2, 0)
    arriving, emission = np.empty(cells), np.empty(cells, np.float32)
    latest, latest_block = empty_lanes(len(offsets)), np.full(len(offsets), NONE)  # Each state's latest scores.
    row = np.full(nodes, -np.inf)  # What enters each node next.
    row[graph.start], low, high, end, total = 0.0, graph.start, graph.start, NONE, -np.inf
    next_lags, lags = np.zeros(nodes), np.zeros(nodes)  # The furthest that each node's best path has been behind.
    is_pruned = is_rushed = False
    for time in range(count + 1):
        if low > high or first_cell[time] + nodes > len(arriving):
            break
        lows[time], base, block, lane = low, first_cell[time] - low, time // WIDTH, time % WIDTH
        node, best, leader = low, -np.inf, low
        while node <= high:
            state, score = states[node], row[node] if needed[node] <= count - time else -np.inf
            arriving[base + node], emission[base + node], row[node] = score, 0, -np.inf
            lags[node] = next_lags[node]
            if score > -np.inf and state == NONE:
                for arc in range(first_arc[node], first_arc[node + 1]):
                    if score + weights[arc] > row[targets[arc]]:
                        next_lags[targets[arc]] = lags[node]
                    row[targets[arc]] = _meet(row[targets[arc]], score + weights[arc], best_only)
                    high = max(high, targets[arc])
            elif score > -np.inf:
                if latest_block[state] != block:
                    score_block(coefficients, offsets[state], offsets[state + 1], blocks, block, room)
                    store(latest, state, load(room, 0))
                    latest_block[state] = block
                emission[base + node] = latest[state, lane]
                if score + latest[state, lane] > best:
                    best, leader = score + latest[state, lane], node
            node += 1
        first_cell[time + 1] = base + high + 1
        is_rushed |= needed[leader] == count - time >= _DOUBTFUL_RUSH

        window = range(low, high + 1)
        low, high = nodes, NONE
        for node in window:
            if time == count and graph.final[node] != NONE and arriving[base + node] > total:
                end, total = node, arriving[base + node]
            if states[node] != NONE:
                score = arriving[base + node] + emission[base + node]
                if score <= best - beam:
                    arriving[base + node], is_pruned = -np.inf, is_pruned or score > -np.inf
                    continue
                lag = max(lags[node], best - score)
                for arc in range(first_arc[node], first_arc[node + 1]):
                    if score + weights[arc] > row[targets[arc]]:
                        next_lags[targets[arc]] = lag
                    row[targets[arc]] = _meet(row[targets[arc]], score + weights[arc], best_only)
                    low, high = min(low, targets[arc]), max(high, targets[arc])
    is_doubtful = is_pruned and (is_rushed or lags[end] > _DOUBTFUL_LAG * beam)
    return Trellis(lows, first_cell, arriving, emission, end, total, is_doubtful)


@kernel
def backward(graph: Graph, trellis: Trellis, transition_counts: np.ndarray) -> np.ndarray:
    """Share each node's posterior among the arcs into it, from the end back, and count those arcs.

    Gives the cells that have any posterior to speak of, as records.
    """
    states, first_arc, targets, weights = graph.state, graph.first_arc, graph.target, graph.weight
    lows, first_cell, arriving, emission, end, _, _ = trellis
    count, size = len(lows) - 1, 0
    posteriors, found = np.zeros((2, len(states))), np.empty(first_cell[-1], OCCUPANCY)
    for time in range(count, -1, -1):
        low, base = lows[time], first_cell[time] - lows[time]
        for node in range(first_cell[time + 1] - base - 1, low - 1, -1):
            score = arriving[base + node] + emission[base + node]
            posterior = 1.0 if time == count and node == end else 0.0
            if score > -np.inf:
                then = time + (states[node] != NONE)
                for arc in range(first_arc[node], first_arc[node + 1]):
                    onward = posteriors[then & 1, targets[arc]]
                    if onward > 0:
                        entered = arriving[first_cell[then] - lows[then] + targets[arc]]
                        share = onward * np.exp(np.float32(score + weights[arc] - entered))
                        posterior += share
                        if graph.transition[arc] != NONE:
                            transition_counts[graph.transition[arc]] += share
            if posterior > _NEGLIGIBLE_POSTERIOR:
                posteriors[time & 1, node] = posterior
                if states[node] != NONE and posterior > _NEGLIGIBLE_OCCUPANCY:
                    cell, size = found[size], size + 1
                    cell["frame"], cell["state"] = time, states[node]
                    cell["posterior"], cell["emission"] = posterior, emission[base + node]
        for place in range(first_cell[time + 2] - first_cell[time + 1] if time < count else 0):
            posteriors[~time & 1, lows[time + 1] + place] = 0
    return found[:size]


def best_path(graph: Graph, trellis: Trellis) -> list[Step]:
    """From a trellis that was made with `best_only`."""
    return _trace(graph, trellis)[::-1]


@kernel
def _trace(graph: Graph, trellis: Trellis) -> list[Step]:
    time, node = len(trellis.low) - 1, trellis.end
    steps = [(node, time, trellis.log_likelihood) for _ in range(int(graph.marked[node]))]
    while time or node != graph.start:
        source, then, score = _way_into(graph, trellis, node, time)
        if graph.marked[source] and source != node:
            steps.append((source, time, score))
        node, time = source, then
    return steps


@lean_kernel
def _way_into(graph: Graph, trellis: Trellis, node: int, time: int) -> tuple[int, int, float]:
    """The node whose arc gave this one its very score, with its row and the score that it left with."""
    lows, first_cell, arriving, emission, _, _, _ = trellis
    wanted, nodes = arriving[first_cell[time] + node - lows[time]], len(graph.state)
    for back in range(nodes):  # It is nearly always this node or the one before.
        source = node - back + nodes * (back > node)
        row = time - (graph.state[source] != NONE)
        if row >= 0 and 0 <= source - lows[row] < first_cell[row + 1] - first_cell[row]:
            cell = first_cell[row] + source - lows[row]
            for arc in range(graph.first_arc[source], graph.first_arc[source + 1]):
                if graph.target[arc] == node and arriving[cell] + emission[cell] + graph.weight[arc] == wanted:
                    return source, row, arriving[cell] + emission[cell]
    return graph.start, 0, 0.0
