"""Token passing over a graph and a frames-by-states matrix of scores.

Time is counted in boundaries: boundary t lies before frame t, so T frames have T + 1 of them.
"""

from bisect import bisect_left
from dataclasses import dataclass

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from syllakit.base.jit import kernel
from syllakit.search.graph import NONE, Graph
from syllakit.search.history import Step, collect_garbage, trace_back, with_room

_TOKEN = np.dtype([("score", "f8"), ("timing", "f8"), ("step", "i4"), ("held", "i4")])
_STEP = np.dtype([("score", "f8"), ("node", "i4"), ("time", "i4"), ("previous", "i4"), ("timing", "f8")], align=True)
_ENDING = np.dtype([("score", "f8"), ("timing", "f8"), ("step", "i4"), ("final", "i4")])
_BINS = 256
_NO_TOKEN, _NO_ENDING = np.array([(-np.inf, 0, NONE, 0)], _TOKEN), np.array([(-np.inf, 0, NONE, NONE)], _ENDING)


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
        self._graph, self._keeps_steps, nodes = graph, keeps_steps, len(graph.state)
        self._pruning = float(beam), max_active if max_active and beam < np.inf else nodes
        self._durations = np.zeros((0, 1, 2), np.float32) if durations is None else durations
        self._tokens, self._active = _NO_TOKEN.repeat(2 * nodes).reshape(2, -1), np.empty((2, nodes), np.uint32)
        self._steps, self._sizes = np.empty(4 * nodes + (1 << 14), _STEP), np.zeros(2, np.int64)
        self.leading, self.by_final = np.zeros(1), no_endings(graph.final.max() + 1)
        self.by_final["final"] = np.arange(len(self.by_final))
        self.time = 0  # The next boundary to cross.

    @property
    def steps(self) -> np.ndarray:
        return self._steps[: self._sizes[1]]

    @property
    def live(self) -> np.ndarray:
        """The tokens that wait for the next frame."""
        return self._tokens[self.time % 2].take(self._active[self.time % 2, : self._sizes[0]])

    @property
    def best(self) -> float:
        """The score of the best path through all the frames so far, wherever it is."""
        return float(self.leading[-1])

    def restart_anywhere(self) -> None:
        """Begin anew in every state at once, as if boundary 0 had been crossed."""
        emitting = np.flatnonzero(self._graph.state != NONE)
        self._tokens = _NO_TOKEN.repeat(self._tokens.size).reshape(2, -1)
        self._tokens["score"][1, emitting] = 0
        self._active[1, : len(emitting)], self._sizes[:], self.time = emitting, (len(emitting), 0), 1
        self.by_final["score"], self.by_final["step"] = -np.inf, NONE

    def advance(
        self,
        scores: np.ndarray,
        starts: np.ndarray | None = None,
        ends: np.ndarray | None = None,
        rivals: np.ndarray | None = None,
    ) -> np.ndarray:
        """Cross the boundary after each frame, and at first boundary 0; give the best ending at each.

        By default a path starts at boundary 0 and may end anywhere. The beam is measured from `rivals`, or else
        from `starts`, so that paths do not compete; where that is minus infinity, from the best path.
        `leading` then has the best path's score at each boundary.
        """
        first, count = self.time, len(scores) + (self.time == 0)
        if starts is None:
            starts = np.where(np.arange(first, first + count) == 0, 0, -np.inf)
        by_time, leading = no_endings(count), np.zeros(count)
        ends, rivals = np.zeros(count) if ends is None else ends, starts if rivals is None else rivals
        block = (np.ascontiguousarray(scores, np.float32), starts, ends, rivals, by_time)
        self.leading = leading if count else self.leading
        while True:
            own = (self._tokens, self._active, self._sizes, self._steps, self.by_final, leading)
            self.time = _advance(self._graph, *self._pruning, self._durations, first, self.time, *block, *own)
            if self.time == first + count:
                return by_time
            if self._keeps_steps:
                self._steps = with_room(self.steps, 2 * len(self._steps))
            else:
                self.forget([by_time["step"]])

    def forget(self, roots: list[np.ndarray], before: int = 0) -> None:
        """Keep the steps from `before` on that a live token, an ending or `roots` lead back to; renumber these."""
        live, steps = self.live["step"].copy(), self.steps
        steps["previous"][: bisect_left(steps["time"], before)] = NONE
        self._steps, self._sizes[1] = collect_garbage(
            steps, [live, self.by_final["step"], *roots], len(self._graph.state)
        )
        self._tokens["step"][self.time % 2, self._active[self.time % 2, : len(live)]] = live


def no_endings(count: int) -> np.ndarray:
    return _NO_ENDING.repeat(count)


@kernel
def floor_for(count: int, tokens: np.ndarray, nodes: np.ndarray, floor: float, best: float) -> float:
    """The score that about `count` of the tokens reach, from a histogram; `floor` if fewer reach that."""
    histogram, width = np.zeros(_BINS + 1, np.int64), max(best - floor, 1e-6) / _BINS
    for node in nodes:
        histogram[int(min((best - tokens[node]["score"]) / width, _BINS))] += 1
    for place in range(_BINS):
        count -= histogram[place]
        if count < 0:
            return max(best - (place + 1) * width, floor)
    return floor


@kernel
def _advance(
    graph: Graph,
    beam: float,
    max_active: int,
    durations: np.ndarray,
    first: int,
    time: int,
    scores: np.ndarray,
    starts: np.ndarray,
    ends: np.ndarray,
    rivals: np.ndarray,
    by_time: np.ndarray,
    tokens: np.ndarray,
    active: np.ndarray,
    sizes: np.ndarray,
    steps: np.ndarray,
    by_final: np.ndarray,
    leading: np.ndarray,
) -> int:
    """Cross boundaries until the block's, from `first` on, or the room for steps run out; return the next one."""
    states, marked, final = graph.state, graph.marked, graph.final
    first_arc, targets, weights = graph.first_arc, graph.target, graph.weight
    longest, nodes = durations.shape[1] - 1, len(states)
    old_count, step_count = sizes
    waiting = np.zeros((nodes >> 6) + 1, np.uint64)  # A bit for each junction that holds a token.
    one = np.uint64(1)
    while time < first + len(by_time) and step_count + nodes <= len(steps):
        old, new, place = tokens[time % 2], tokens[1 - time % 2], time - first
        old_nodes, new_nodes = active[time % 2], active[1 - time % 2]
        best = -np.inf
        if time:
            frame = scores[place - (first == 0)]
            for index in range(old_count):
                node = old_nodes[index]
                old[node]["score"] += frame[np.uint32(states[node])]
                best = max(best, old[node]["score"])
        leading[place] = best
        floor = (best if rivals[place] == -np.inf else rivals[place]) - beam
        crowd_floor = (
            floor_for(max_active, old, old_nodes[:old_count], floor, best) if old_count > max_active else floor
        )
        if starts[place] > -np.inf:
            token = new[graph.start]
            token["score"], token["timing"], token["step"] = starts[place], 0.0, NONE
            waiting[graph.start >> 6] |= one << np.uint64(graph.start & 63)

        # Tokens leave the states first, then the junctions in order, so that each junction is left once.
        index, word, new_count = 0, 0, 0
        while True:
            if index < old_count:
                node = old_nodes[np.uint64(index)]
                index += 1
                token, state = old[node], np.uint32(states[node])
            else:
                while word < len(waiting) and waiting[word] == 0:
                    word += 1
                if word == len(waiting):
                    break
                node = np.uint32((word << 6) + np.int64(trailing_zeros(waiting[word])))
                waiting[word] &= waiting[word] - one
                token, state = new[node], np.uint32(len(durations))
            score, timing, step, held = token["score"], token["timing"], token["step"], token["held"]
            token["score"] = -np.inf
            if score < crowd_floor and (score < floor or (step != NONE and steps[step]["node"] != graph.start)):
                continue
            onward, staying, leaving = step, 0.0, 0.0
            if state < len(durations):
                staying, leaving = durations[state, held, 0], durations[state, held, 1]
            if marked[node]:
                onward = step_count
                record = steps[step_count]
                record["score"], record["node"] = score + leaving, node
                record["time"], record["previous"], record["timing"] = time, step, timing + leaving
                step_count += 1
            if final[node] != NONE:
                total = score + leaving + ends[place]
                for ending in (by_final[final[node]], by_time[place]):
                    if total > ending["score"]:
                        ending["score"], ending["timing"] = total, timing + leaving
                        ending["step"], ending["final"] = onward, final[node]
            for arc in range(np.uint32(first_arc[node]), np.uint32(first_arc[node + one])):
                target = np.uint32(targets[arc])
                stays = target == node
                duration = staying if stays else leaving
                arriving = score + duration + weights[arc]
                token = new[target]
                if arriving > token["score"]:
                    if states[target] == NONE:
                        waiting[target >> np.uint32(6)] |= one << np.uint64(target & 63)
                    elif token["score"] == -np.inf:
                        new_nodes[np.uint64(new_count)] = target
                        new_count += 1
                    token["score"], token["timing"] = arriving, timing + duration
                    token["step"] = step if stays else onward
                    token["held"] = min(held + 1, longest) if stays else 0

        old_count = new_count
        time += 1
    sizes[0], sizes[1] = old_count, step_count
    return time
