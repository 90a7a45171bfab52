"""The pruned forward-backward recursions over the graph of one sentence.

The graph runs from left to right, so the live nodes of a frame form a narrow window. A state is
scored only in the blocks of frames where the window reaches it.

A beam cannot know what is to come, so its window is several times as wide as the paths that count. A *band* records
where those were, and narrows the next pass over the same utterance. It has a row for every BAND_FRAMES frames: the
least and the greatest `frames_needed` of the nodes that were occupied, which measures progress in any reading.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from syllakit.acoustics.hmm.gaussians import Mixtures, expand, score_block
from syllakit.base.jit import lean_kernel
from syllakit.base.lanes import WIDTH, empty_lanes, load, store
from syllakit.search.graph import NONE, Graph
from syllakit.search.history import Step

OCCUPANCY = np.dtype([("frame", "i4"), ("state", "i4"), ("posterior", "f4"), ("emission", "f4")])
BAND_FRAMES = 8
_BAND_MARGIN = 4  # States by which a path may leave the band, on either side.
_FAR = 1 << 30  # More frames than any node needs.
_ANYWHERE = np.array([[0, _FAR]], np.int32)  # Rows of a band.
_NOWHERE = np.array([[_FAR, 0]], np.int32)
_MAX_CELLS = 40_000_000  # At 12 bytes each, this bounds a job's memory.
# Two signs that the leading path was a wrong one: the path that won was once this share of the beam behind it,
_DOUBTFUL_LAG = 0.4
_DOUBTFUL_RUSH = 15  # or it dawdled until it had to pass a state in every one of so many frames.
_WIDENING = 4
_NEGLIGIBLE_LOG = -18
_GAINS_A_UNIT = 256
# What a sum's logarithm has over its greater term's, by their gap. A line between two entries is within 1e-6.
_GAINS = np.log1p(np.exp(-np.arange(2 - _NEGLIGIBLE_LOG * _GAINS_A_UNIT) / _GAINS_A_UNIT)).astype(np.float32)
_NEGLIGIBLE_POSTERIOR = 1e-7  # For following it back.
_NEGLIGIBLE_OCCUPANCY = 1e-5  # For summing its frame.


class Trellis(NamedTuple):
    """Row t holds the junctions at boundary t and the states at frame t, for nodes from low[t] up."""

    low: np.ndarray
    first_cell: np.ndarray  # Of each row, in the next two arrays.
    arriving: np.ndarray  # The forward log probability, before the frame's own score.
    emission: np.ndarray
    needed: np.ndarray  # See `frames_needed`.
    end: int  # The final node of the best path, or NONE.
    log_likelihood: float
    is_doubtful: bool  # Whether the beam may have cost it the best path.


def forward(
    graph: Graph,
    mixtures: Mixtures,
    frames: np.ndarray,
    beams: Sequence[float],
    *,
    best_only: bool = False,
    band: np.ndarray | None = None,
) -> Trellis | None:
    """Widen the beam until a path reaches the end. With `best_only`, paths that meet are not summed (Viterbi).

    That a path ends does not show that the best one was kept, so a doubtful one is sought again with a far wider beam.
    With a `band`, the beams are needed only if no path lies near it.
    """
    blocks = expand(frames)
    needed = frames_needed(graph)
    anywhere = _ANYWHERE.repeat(len(frames) // BAND_FRAMES + 1, axis=0)
    if band is not None and band.shape == anywhere.shape:
        near = band + np.array([-_BAND_MARGIN, _BAND_MARGIN], np.int32)
        trellis = _make_trellis(graph, mixtures, blocks, len(frames), needed, near, np.inf, best_only)
        if trellis.end != NONE:
            return trellis
    found = None
    least = 0.0
    for beam in beams:
        if beam < least:
            continue
        trellis = _make_trellis(graph, mixtures, blocks, len(frames), needed, anywhere, float(beam), best_only)
        if trellis.end != NONE:
            found = trellis
            least = min(_WIDENING * beam, max(beams))
            if not trellis.is_doubtful:
                break
    return found


def _make_trellis(
    graph: Graph,
    mixtures: Mixtures,
    blocks: np.ndarray,
    count: int,
    needed: np.ndarray,
    band: np.ndarray,
    beam: float,
    best_only: bool,
) -> Trellis:
    nodes = len(graph.state)
    state_count = len(mixtures.offsets) - 1
    cells = min((count + 1) * nodes, _MAX_CELLS)
    arrays = np.zeros(count + 1, int), np.zeros(count + 2, int), np.empty(cells), np.empty(cells, np.float32), needed
    latest = empty_lanes(state_count)
    end, log_likelihood, is_doubtful = _forward(
        graph.state, graph.final, graph.first_arc.view(np.uint32), graph.target.view(np.uint32), graph.weight,
        graph.start, mixtures.coefficients, mixtures.offsets, blocks, band, beam, best_only, *arrays,
        empty_lanes(mixtures.room_size), latest, np.full(state_count, NONE), np.full(nodes, -np.inf),
        np.zeros((2, nodes)),
    )  # fmt: skip
    return Trellis(*arrays, end, log_likelihood, is_doubtful)


def frames_needed(graph: Graph) -> np.ndarray:
    """The fewest frames from entering each node to the end."""
    needed = np.where(graph.final == NONE, _FAR, 0)
    _shorten(graph.state, graph.first_arc, graph.target, needed)
    return needed


@lean_kernel
def _shorten(states: np.ndarray, first_arc: np.ndarray, targets: np.ndarray, needed: np.ndarray) -> None:
    """needed[node] = min over its arcs of needed[target], plus 1 for a state; repeated until nothing changes."""
    has_changed = True
    while has_changed:
        has_changed = False
        for node in range(len(needed) - 1, -1, -1):
            for arc in range(first_arc[node], first_arc[node + 1]):
                through = needed[targets[arc]] + (states[node] != NONE)
                if through < needed[node]:
                    needed[node] = through
                    has_changed = True


@lean_kernel
def _log_add(one: float, other: float, best_only: bool) -> float:
    """log(exp(one) + exp(other)), or with `best_only` the greater."""
    high = max(one, other)
    low = min(one, other)
    if best_only or not low - high > _NEGLIGIBLE_LOG:
        return high
    place = (high - low) * _GAINS_A_UNIT
    below = np.uint32(place)
    return high + (_GAINS[below] + (place - below) * (_GAINS[below + np.uint32(1)] - _GAINS[below]))


@lean_kernel
def _forward(
    states: np.ndarray,
    final: np.ndarray,
    first_arc: np.ndarray,
    targets: np.ndarray,
    weights: np.ndarray,
    start: int,
    coefficients: np.ndarray,
    offsets: np.ndarray,
    blocks: np.ndarray,
    band: np.ndarray,
    beam: float,
    best_only: bool,
    lows: np.ndarray,
    first_cell: np.ndarray,
    arriving: np.ndarray,
    emission: np.ndarray,
    needed: np.ndarray,
    room: np.ndarray,
    latest: np.ndarray,
    latest_block: np.ndarray,
    row: np.ndarray,
    lags: np.ndarray,
) -> tuple[int, float, bool]:
    """Fill the arrays of a `Trellis`, from `lows` to `emission`, and give its last three fields.

        arriving[t, j] = log-sum of arriving[t - 1, i] + emission[t - 1, i] + weight, over the arcs from states i,
                         and of arriving[t, i] + weight, over those from junctions i

    A node is dropped outside the `band`, or a `beam` below the frame's best state. The last five arrays are room:
    for `score_block`; for each state's scores in one block, and which block that is; for what enters each node next;
    and for the furthest that each node's best path has lagged behind the leader, now and next.
    """
    count = len(lows) - 1
    row[start] = 0.0
    low = high = start
    end = NONE
    total = -np.inf
    is_pruned = is_rushed = False
    for time in range(count + 1):
        if low > high or first_cell[time] + len(states) > len(arriving):
            break
        lows[time] = low
        base = first_cell[time] - low
        block = time // WIDTH
        least_needed = band[time // BAND_FRAMES, 0]
        most_needed = min(np.int64(band[time // BAND_FRAMES, 1]), count - time)

        # Junctions pass their scores on within the row, and states are scored.
        best = -np.inf
        node = leader = low
        while node <= high:
            here, cell = np.uint64(node), np.uint64(base + node)
            state = states[here]
            score = row[here] if least_needed <= needed[here] <= most_needed else -np.inf
            arriving[cell] = score
            emission[cell] = 0
            row[here] = -np.inf
            lags[0, here] = lags[1, here]
            if score > -np.inf and state == NONE:
                for arc in range(first_arc[here], first_arc[node + 1]):
                    target = targets[arc]
                    if score + weights[arc] > row[target]:
                        lags[1, target] = lags[0, here]
                    row[target] = _log_add(row[target], score + weights[arc], best_only)
                    high = max(high, target)
            elif score > -np.inf:
                if latest_block[np.uint32(state)] != block:
                    score_block(coefficients, offsets[state], offsets[state + 1], blocks, block, room)
                    store(latest, state, load(room, 0))
                    latest_block[state] = block
                emission[cell] = latest[np.uint32(state), np.uint64(time - block * WIDTH)]
                if score + emission[cell] > best:
                    best = score + emission[cell]
                    leader = node
            node += 1
        first_cell[time + 1] = base + high + 1
        is_rushed |= needed[leader] == count - time >= _DOUBTFUL_RUSH

        # The states within the beam pass their scores on to the next row.
        window = range(low, high + 1)
        low = len(states)
        high = NONE
        for node in window:
            here, cell = np.uint64(node), np.uint64(base + node)
            if time == count and final[here] != NONE and arriving[cell] > total:
                end = node
                total = arriving[cell]
            score = arriving[cell] + emission[cell]
            if states[here] == NONE or score == -np.inf:
                continue
            if score <= best - beam:
                arriving[cell] = -np.inf
                is_pruned = True
                continue
            lag = max(lags[0, here], best - score)
            for arc in range(first_arc[here], first_arc[node + 1]):
                target = targets[arc]
                if score + weights[arc] > row[target]:
                    lags[1, target] = lag
                row[target] = _log_add(row[target], score + weights[arc], best_only)
                low = min(low, target)
                high = max(high, target)
    return end, total, is_pruned and (is_rushed or lags[0, end] > _DOUBTFUL_LAG * beam)


def backward(graph: Graph, trellis: Trellis, transition_counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The OCCUPANCY records of the cells that have any posterior to speak of, and the band that they lie in.

    Each arc's posterior is added to its place in `transition_counts`.
    """
    cells = np.empty(trellis.first_cell[-1], OCCUPANCY)
    band = _NOWHERE.repeat((len(trellis.low) - 1) // BAND_FRAMES + 1, axis=0)
    size = _backward(
        graph.state, graph.first_arc.view(np.uint32), graph.target.view(np.uint32), graph.weight, graph.transition,
        *trellis[:6], np.zeros((2, len(graph.state))), transition_counts, cells, band,
    )  # fmt: skip
    return cells[:size], band


@lean_kernel
def _backward(
    states: np.ndarray,
    first_arc: np.ndarray,
    targets: np.ndarray,
    weights: np.ndarray,
    transitions: np.ndarray,
    lows: np.ndarray,
    first_cell: np.ndarray,
    arriving: np.ndarray,
    emission: np.ndarray,
    needed: np.ndarray,
    end: int,
    posteriors: np.ndarray,
    transition_counts: np.ndarray,
    cells: np.ndarray,
    band: np.ndarray,
) -> int:
    """Share each node's posterior among the arcs into it, from the end back. An arc from i to j has

        posterior[j] * exp(arriving[i] + emission[i] + weight - arriving[j])

    and posterior[i] is the sum over its arcs. The two rows of `posteriors` take turns. Gives the count of `cells`.
    """
    count = len(lows) - 1
    size = 0
    for time in range(count, -1, -1):
        base = first_cell[time] - lows[time]
        limits = band[time // BAND_FRAMES]
        for node in range(first_cell[time + 1] - base - 1, lows[time] - 1, -1):
            here, cell = np.uint64(node), np.uint64(base + node)
            score = arriving[cell] + emission[cell]
            if score == -np.inf:
                continue
            posterior = 1.0 if time == count and node == end else 0.0
            then = time + (states[here] != NONE)
            for arc in range(first_arc[here], first_arc[node + 1]):
                onward = posteriors[then & 1, targets[arc]]
                if onward > 0:
                    entered = arriving[first_cell[then] - lows[then] + targets[arc]]
                    share = onward * np.exp(np.float32(score + weights[arc] - entered))
                    posterior += share
                    if transitions[arc] != NONE:
                        transition_counts[transitions[arc]] += share
            if posterior > _NEGLIGIBLE_POSTERIOR:
                posteriors[time & 1, here] = posterior
            if posterior > _NEGLIGIBLE_OCCUPANCY:
                limits[0] = min(np.int64(limits[0]), needed[here])
                limits[1] = max(np.int64(limits[1]), needed[here])
                if states[here] != NONE:
                    record = cells[size]
                    record["frame"] = time
                    record["state"] = states[here]
                    record["posterior"] = posterior
                    record["emission"] = emission[cell]
                    size += 1
        if time < count:
            for place in range(first_cell[time + 2] - first_cell[time + 1]):
                posteriors[~time & 1, np.uint64(lows[time + 1] + place)] = 0
    return size


def best_path(graph: Graph, trellis: Trellis) -> list[Step]:
    """From a trellis that was made with `best_only`."""
    room = len(trellis.low) + len(graph.state)
    while True:
        nodes, times = np.empty((2, room), np.int64)
        scores = np.empty(room)
        size = _trace(
            graph.state, graph.marked, graph.first_arc, graph.target, graph.weight, graph.start,
            *trellis[:4], trellis.end, trellis.log_likelihood, nodes, times, scores,
        )  # fmt: skip
        if size < room:
            return list(zip(nodes[:size].tolist(), times[:size].tolist(), scores[:size].tolist(), strict=True))[::-1]
        room *= 2  # Only a path through a loop of junctions has so many steps.


@lean_kernel
def _trace(
    states: np.ndarray,
    marked: np.ndarray,
    first_arc: np.ndarray,
    targets: np.ndarray,
    weights: np.ndarray,
    start: int,
    lows: np.ndarray,
    first_cell: np.ndarray,
    arriving: np.ndarray,
    emission: np.ndarray,
    node: int,
    score: float,
    nodes: np.ndarray,
    times: np.ndarray,
    scores: np.ndarray,
) -> int:
    """Go back from the final `node`, each time by the arc that gave a cell its very score.

    The marked nodes that the path leaves go into the last three arrays, latest first. Gives their count.
    """
    time = len(lows) - 1
    row = time
    later = NONE
    size = 0
    while size < len(nodes):
        if marked[node] and node != later:
            nodes[size] = node
            times[size] = time
            scores[size] = score
            size += 1
        if row == 0 and node == start:
            break
        later = node
        time = row
        wanted = arriving[first_cell[time] + later - lows[time]]
        is_found = False
        for back in range(len(states)):  # It is nearly always this node or the one before.
            node = later - back + len(states) * (back > later)
            row = time - (states[node] != NONE)
            if row >= 0 and 0 <= node - lows[row] < first_cell[row + 1] - first_cell[row]:
                cell = first_cell[row] + node - lows[row]
                score = arriving[cell] + emission[cell]
                for arc in range(first_arc[node], first_arc[node + 1]):
                    is_found |= targets[arc] == later and score + weights[arc] == wanted
            if is_found:
                break
        if not is_found:
            break
    return size
