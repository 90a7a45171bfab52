"""Token passing over a graph and a frames-by-states matrix of scores.

Time is counted in boundaries: boundary t lies before frame t, so T frames have T + 1 of them.
"""

from bisect import bisect_left
from dataclasses import dataclass

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from syllakit.base.jit import kernel, lean_kernel
from syllakit.search.graph import NONE, Graph
from syllakit.search.history import Step, collect_garbage, trace_back, with_room

# `timing` is the part of a score that the durations gave, `step` the last one that a path recorded, and `held` the
# frames that it has stayed in its state, less 1.
_TOKEN = np.dtype([("score", "f8"), ("timing", "f8"), ("step", "i4"), ("held", "u4")])
_STEP = np.dtype([("score", "f8"), ("node", "i4"), ("time", "i4"), ("previous", "i4"), ("timing", "f8")], align=True)
_ENDING = np.dtype([("score", "f8"), ("timing", "f8"), ("step", "i4"), ("final", "i4")])
_BOUNDARY = np.dtype([("start", "f8"), ("end", "f8"), ("rival", "f8"), ("leading", "f8")])
_NO_TOKEN = np.array([(-np.inf, 0, NONE, 0)], _TOKEN)
_NO_ENDING = np.array([(-np.inf, 0, NONE, NONE)], _ENDING)
_BINS = 256
# The kernel's indices are unsigned, so that numba does not test each for a negative one.
_JUNCTION = np.int32(NONE).view(np.uint32)
_ONE = np.uint64(1)
_NO_TABLE = np.zeros((0, 0), np.float32)


@dataclass(frozen=True)
class Endings:
    """The best paths that end, as records of `score`, last `step` and `final` node.

    A record's `timing` is the part of its score that the durations gave.
    """

    by_final: np.ndarray
    by_time: np.ndarray
    steps: np.ndarray

    def path(self, ending: np.void) -> list[Step]:
        return trace_back(self.steps, ending["step"])

    def best_path(self) -> list[Step] | None:
        best = self.by_final[self.by_final["score"].argmax()]
        return self.path(best) if best["score"] > -np.inf else None


def search(
    graph: Graph,
    scores: np.ndarray,
    beam: float = np.inf,
    *,
    starts: np.ndarray | None = None,
    ends: np.ndarray | None = None,
    durations: np.ndarray | None = None,
) -> Endings:
    """Find the best path to each final node, and the best that ends at each boundary.

    `starts` and `ends` give the score of starting and of ending at each boundary; by default a path
    spans all the frames. The other arguments are those of `Search`.
    """
    if ends is None:
        ends = np.r_[np.full(len(scores), -np.inf), 0]
    running = Search(graph, beam, durations)
    by_time = running.advance(scores, starts, ends)
    return Endings(running.by_final, by_time, running.steps)


class Search:
    """A search that takes its frames a block at a time.

    `durations[state, frames - 1]` holds the scores of staying in and of leaving a state after that many frames;
    its last row serves all longer stays.
    """

    def __init__(
        self,
        graph: Graph,
        beam: float = np.inf,
        durations: np.ndarray | None = None,
        *,
        max_active: int | None = None,
        keeps_steps: bool = False,
    ) -> None:
        """With `keeps_steps`, only `forget` clears steps away.

        Where over `max_active` tokens are in a finite beam, it narrows, but not for those last recorded at the start.
        """
        nodes = len(graph.state)
        self._graph = graph
        self._beam = float(beam)
        self._max_active = max_active if max_active and beam < np.inf else nodes
        self._durations = np.zeros((0, 1, 2), np.float32) if durations is None else durations
        self._keeps_steps = keeps_steps
        self._tokens = _NO_TOKEN.repeat(2 * nodes).reshape(2, -1)  # Those before and after a boundary, in turns.
        self._active = np.empty((2, nodes), np.uint32)  # The emitting nodes that hold them.
        self._active_count = 0
        self._waiting = np.zeros(nodes // 64 + 1, np.uint64)  # A bit for each junction that holds a token.
        self._histogram = np.empty(_BINS + 1, np.int64)
        self._steps = np.empty(4 * nodes + (1 << 14), _STEP)
        self._step_count = 0
        self.leading = np.zeros(1)
        self.by_final = no_endings(graph.final.max() + 1)
        self.by_final["final"] = np.arange(len(self.by_final))
        self.time = 0  # The next boundary to cross.

    @property
    def steps(self) -> np.ndarray:
        return self._steps[: self._step_count]

    @property
    def live(self) -> np.ndarray:
        """The tokens that wait for the next frame."""
        return self._tokens[self.time % 2].take(self._active[self.time % 2, : self._active_count])

    @property
    def best(self) -> float:
        """The score of the best path through all the frames so far, wherever it is."""
        return float(self.leading[-1])

    def restart_anywhere(self) -> None:
        """Begin anew in every state at once, as if boundary 0 had been crossed."""
        emitting = np.flatnonzero(self._graph.state != NONE)
        self._tokens = _NO_TOKEN.repeat(self._tokens.size).reshape(2, -1)
        self._tokens["score"][1, emitting] = 0
        self._active[1, : len(emitting)] = emitting
        self._active_count = len(emitting)
        self._step_count = 0
        self.by_final["score"] = -np.inf
        self.by_final["step"] = NONE
        self.time = 1

    def advance(
        self,
        scores: np.ndarray,
        starts: np.ndarray | None = None,
        ends: np.ndarray | None = None,
        rivals: np.ndarray | None = None,
        *,
        least: np.ndarray | None = None,
        best_in_state: np.ndarray | None = None,
    ) -> np.ndarray:
        """Cross the boundary after each frame, and at first boundary 0; give the best ending at each.

        By default a path starts at boundary 0 and may end anywhere. The beam is measured from `rivals`, or else
        from `starts`, so that paths do not compete; where that is minus infinity, from the best path.
        `leading` then has the best path's score at each boundary.

        `least` and `best_in_state` are shaped like `scores`. A token that comes to a frame in a state with less than
        `least` is dropped. `best_in_state` is raised to the score of each token that comes there.
        """
        first = self.time
        count = len(scores) + (first == 0)
        scores = np.ascontiguousarray(scores, np.float32)
        least = _NO_TABLE if least is None else np.ascontiguousarray(least, np.float32)
        best_in_state = _NO_TABLE if best_in_state is None else best_in_state
        boundaries = np.zeros(count, _BOUNDARY)
        if starts is None:
            boundaries["start"] = -np.inf
            if first == 0:
                boundaries["start"][0] = 0
        else:
            boundaries["start"] = starts[:count]
        if ends is not None:
            boundaries["end"] = ends[:count]
        boundaries["rival"] = boundaries["start"] if rivals is None else rivals[:count]
        if count:
            self.leading = boundaries["leading"]
        by_time = no_endings(count)
        graph = self._graph
        while True:
            self.time, self._active_count, self._step_count = _advance(
                graph.state.view(np.uint32), graph.marked, graph.final, graph.first_arc.view(np.uint32),
                graph.target.view(np.uint32), graph.weight, graph.start,
                self._beam, self._max_active, self._durations, scores, least, best_in_state,
                boundaries, first, self.time,
                self._tokens, self._active, self._active_count, self._waiting, self._histogram,
                self._steps, self._step_count, self.by_final, by_time,
            )  # fmt: skip
            if self.time == first + count:
                return by_time
            if self._keeps_steps:
                self._steps = with_room(self.steps, 2 * len(self._steps))
            else:
                self.forget([by_time["step"]])

    def forget(self, roots: list[np.ndarray], before: int = 0) -> None:
        """Keep the steps from `before` on that a live token, an ending or `roots` lead back to; renumber these."""
        live = self.live["step"].copy()
        steps = self.steps
        steps["previous"][: bisect_left(steps["time"], before)] = NONE
        all_roots = [live, self.by_final["step"], *roots]
        self._steps, self._step_count = collect_garbage(steps, all_roots, len(self._graph.state))
        self._tokens["step"][self.time % 2, self._active[self.time % 2, : len(live)]] = live


def no_endings(count: int) -> np.ndarray:
    """Records of an ending that no path has reached."""
    return _NO_ENDING.repeat(count)


@kernel
def floor_for(count: int, tokens: np.ndarray, nodes: np.ndarray, floor: float, best: float) -> float:
    """The score that about `count` of `tokens[nodes]` reach; `floor` if fewer reach that. None is above `best`."""
    return _histogram_floor(count, tokens, nodes, len(nodes), floor, best, np.empty(_BINS + 1, np.int64))


@lean_kernel
def _histogram_floor(
    count: int, tokens: np.ndarray, nodes: np.ndarray, size: int, floor: float, best: float, histogram: np.ndarray
) -> float:
    """`floor_for` the first `size` nodes, by counting their scores in equal bins from `best` down to `floor`."""
    width = (best - floor + 1e-6) / _BINS
    for place in range(_BINS + 1):
        histogram[place] = 0
    for index in range(size):
        depth = (best - tokens[nodes[index]]["score"]) / width
        histogram[np.int64(depth) if 0 <= depth < _BINS else _BINS] += 1
    for place in range(_BINS - 1):
        count -= histogram[place]
        if count < 0:
            return best - (place + 1) * width
    return floor


@lean_kernel
def _advance(
    states: np.ndarray,
    marked: np.ndarray,
    final: np.ndarray,
    first_arc: np.ndarray,
    targets: np.ndarray,
    weights: np.ndarray,
    start: int,
    beam: float,
    max_active: int,
    durations: np.ndarray,
    scores: np.ndarray,
    least: np.ndarray,
    best_in_state: np.ndarray,
    boundaries: np.ndarray,
    first: int,
    time: int,
    tokens: np.ndarray,
    active: np.ndarray,
    active_count: int,
    waiting: np.ndarray,
    histogram: np.ndarray,
    steps: np.ndarray,
    step_count: int,
    by_final: np.ndarray,
    by_time: np.ndarray,
) -> tuple[int, int, int]:
    """Cross boundaries from `time` on, until they or the room for steps run out.

    The first seven arguments are a graph's. `scores` is frames by states, and so are `least` and `best_in_state`
    unless they are empty. `boundaries` and `by_time` have a record for each boundary from `first` on. The other arrays
    are those of `Search`. At each boundary, a token in a state gains the score of the frame before it, and each token
    within the beam follows its node's arcs:

        token[target] = max over the arcs into it of (token[node] + duration score + weight)

    Gives the next boundary, and the new counts of active nodes and of steps.
    """
    longest = np.uint64(durations.shape[1] - 1)
    while time < first + len(by_time) and step_count + len(states) <= len(steps):
        old = tokens[time & 1]
        new = tokens[~time & 1]
        old_nodes = active[time & 1]
        new_nodes = active[~time & 1]
        boundary = boundaries[time - first]

        best = -np.inf
        frame = np.uint64(time - first - (first == 0))
        kept = np.uint64(0)
        for place in range(np.uint64(active_count)):
            node = old_nodes[place]
            state = states[node]
            score = old[node]["score"]
            if len(best_in_state) and score > best_in_state[frame, state]:
                best_in_state[frame, state] = score
            if len(least) and score < least[frame, state]:
                old[node]["score"] = -np.inf
                continue
            score += scores[frame, state]
            old[node]["score"] = score
            best = score if score > best else best
            old_nodes[kept] = node
            kept += _ONE
        active_count = np.int64(kept)  # type: ignore[assignment]
        boundary["leading"] = best
        floor = (best if boundary["rival"] == -np.inf else boundary["rival"]) - beam
        crowd_floor = floor
        if active_count > max_active:
            crowd_floor = _histogram_floor(max_active, old, old_nodes, active_count, floor, best, histogram)

        if boundary["start"] > -np.inf:
            token = new[start]
            token["score"] = boundary["start"]
            token["timing"] = 0.0
            token["step"] = NONE
            waiting[start >> 6] |= _ONE << np.uint64(start & 63)

        # Tokens leave the states first, then the junctions in order, so that each junction is left once.
        index = 0
        word = 0
        new_count = np.uint64(0)
        while True:
            staying = 0.0
            leaving = 0.0
            if index < active_count:
                source = np.uint64(old_nodes[np.uint64(index)])
                index += 1
                token = old[source]
                if len(durations):
                    staying = durations[states[source], token["held"], 0]
                    leaving = durations[states[source], token["held"], 1]
            else:
                while word < len(waiting) and waiting[word] == 0:
                    word += 1
                if word == len(waiting):
                    break
                source = np.uint64(word << 6) + trailing_zeros(waiting[word])
                waiting[word] &= waiting[word] - _ONE
                token = new[source]
            score = token["score"]
            timing = token["timing"]
            step = token["step"]
            held = token["held"] + np.uint64(token["held"] < longest)
            token["score"] = -np.inf
            if score < crowd_floor and (score < floor or (step != NONE and steps[step]["node"] != start)):
                continue

            onward = step
            if marked[source]:
                record = steps[step_count]
                record["score"] = score + leaving
                record["timing"] = timing + leaving
                record["node"] = source
                record["time"] = time
                record["previous"] = step
                onward = step_count
                step_count += 1
            if final[source] != NONE:
                total = score + leaving + boundary["end"]
                for ending in (by_final[final[source]], by_time[time - first]):
                    if total > ending["score"]:
                        ending["score"] = total
                        ending["timing"] = timing + leaving
                        ending["step"] = onward
                        ending["final"] = final[source]

            for arc in range(np.uint64(first_arc[source]), np.uint64(first_arc[source + _ONE])):
                target = np.uint64(targets[arc])
                stays = target == source
                duration = staying if stays else leaving
                arriving = score + duration + weights[arc]
                token = new[target]
                if arriving > token["score"]:
                    if states[target] == _JUNCTION:
                        waiting[target >> np.uint64(6)] |= _ONE << (target & np.uint64(63))
                    elif token["score"] == -np.inf:
                        new_nodes[new_count] = target
                        new_count += _ONE
                    token["score"] = arriving
                    token["timing"] = timing + duration
                    token["step"] = step if stays else onward
                    token["held"] = held * np.uint64(stays)

        active_count = np.int64(new_count)  # type: ignore[assignment]
        time += 1
    return time, active_count, step_count
