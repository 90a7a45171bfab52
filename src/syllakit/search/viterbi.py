"""Token passing over a graph and a frames-by-states matrix of scores.

Time is counted in boundaries: boundary t lies before frame t, so T frames have T + 1 of them.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from syllakit.jit import kernel
from syllakit.search.graph import NONE, Graph

_TOKEN = np.dtype([("score", "f8"), ("timing", "f8"), ("step", "i4"), ("held", "i4")])
_STEP = np.dtype([("score", "f8"), ("node", "i4"), ("time", "i4"), ("previous", "i4")], align=True)
_ENDING = np.dtype([("score", "f8"), ("timing", "f8"), ("step", "i4"), ("final", "i4")])


class Step(NamedTuple):
    """A path leaves a marked node."""

    node: int
    time: int
    score: float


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


def trace_back(steps: np.ndarray, step: int) -> list[Step]:
    path = []
    while step != NONE:
        score, node, time, step = steps[step].item()[:4]
        path.append(Step(node, time, score))
    return path[::-1]


def only_at(time: int, frame_count: int) -> np.ndarray:
    """Scores that allow a path to start, or to end, at one boundary."""
    scores = np.full(frame_count + 1, -np.inf)
    scores[time] = 0
    return scores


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
    spans all the frames. `durations[state, frames - 1]` holds the scores of staying in and of leaving
    a state after that many frames; its last row serves all longer stays. The beam is measured from the
    score of starting where there is one, so that paths do not compete, and elsewhere from the best path.
    """
    count, nodes = len(scores), len(graph.state)
    starts = only_at(0, count) if starts is None else starts
    ends = only_at(count, count) if ends is None else ends
    durations = np.zeros((scores.shape[1], 1, 2), np.float32) if durations is None else durations
    tokens = _filled((2, nodes), _TOKEN)
    active, sizes = np.empty((2, nodes), np.uint32), np.zeros(2, np.int64)
    by_final, by_time = _filled(graph.final.max() + 1, _ENDING), _filled(count + 1, _ENDING)
    by_time["final"], by_final["final"] = NONE, np.arange(len(by_final))
    steps, time = np.empty(4 * nodes + (1 << 16), _STEP), 0
    arguments = (graph, np.ascontiguousarray(scores, np.float32), float(beam), starts, ends, durations)
    while (time := _advance(*arguments, time, tokens, active, sizes, steps, by_final, by_time)) <= count:
        roots = [tokens[time % 2]["step"], by_final["step"], by_time["step"]]
        roots[0][tokens[time % 2]["score"] == -np.inf] = NONE
        steps, sizes[1] = collect_garbage(steps[: sizes[1]], roots, nodes)
    return Endings(by_final, by_time, steps[: sizes[1]])


def _filled(shape: int | tuple[int, int], dtype: np.dtype) -> np.ndarray:
    records = np.zeros(shape, dtype)
    records["score"], records["step"] = -np.inf, NONE
    return records


def collect_garbage(steps: np.ndarray, roots: list[np.ndarray], nodes: int) -> tuple[np.ndarray, int]:
    """Keep the steps that a live token or an ending leads back to, and renumber them."""
    alive = _reachable(steps, np.concatenate(roots))
    numbers = np.append(np.cumsum(alive) - 1, NONE)
    count = int(alive.sum())
    kept = np.empty(max(2 * count + 4 * nodes, min(2 * len(steps), 1 << 20)), steps.dtype)
    kept[:count] = steps[alive]
    for references in [*roots, kept["previous"][:count]]:
        references[:] = numbers[references]
    return kept, count


@kernel
def _reachable(steps: np.ndarray, roots: np.ndarray) -> np.ndarray:
    alive = np.zeros(len(steps), np.bool_)
    for step in roots:
        while step != NONE and not alive[step]:
            alive[step] = True
            step = steps[step]["previous"]
    return alive


@kernel
def _advance(
    graph: Graph,
    scores: np.ndarray,
    beam: float,
    starts: np.ndarray,
    ends: np.ndarray,
    durations: np.ndarray,
    time: int,
    tokens: np.ndarray,
    active: np.ndarray,
    sizes: np.ndarray,
    steps: np.ndarray,
    by_final: np.ndarray,
    by_time: np.ndarray,
) -> int:
    """Cross boundaries until the frames or the room for steps run out, and return the next one."""
    states, marked, final = graph.state, graph.marked, graph.final
    first_arc, targets, weights = graph.first_arc, graph.target, graph.weight
    longest, nodes = durations.shape[1] - 1, len(states)
    old_count, step_count = sizes
    waiting = np.zeros((nodes >> 6) + 1, np.uint64)  # A bit for each junction that holds a token.
    one = np.uint64(1)
    while time <= len(scores) and step_count + nodes <= len(steps):
        old, new = tokens[time % 2], tokens[1 - time % 2]
        old_nodes, new_nodes = active[time % 2], active[1 - time % 2]
        best = starts[time]
        for index in range(old_count if best == -np.inf else 0):
            best = max(best, old[old_nodes[index]]["score"])
        floor = best - beam
        if starts[time] > -np.inf:
            token = new[graph.start]
            token["score"], token["timing"], token["step"] = starts[time], 0.0, NONE
            waiting[graph.start >> 6] |= one << np.uint64(graph.start & 63)

        # Tokens leave the states first, then the junctions in order, so that each junction is left once.
        index, word, new_count = 0, 0, 0
        while True:
            if index < old_count:
                node = old_nodes[index]
                index += 1
                token = old[node]
                staying, leaving = durations[states[node], token["held"], 0], durations[states[node], token["held"], 1]
            else:
                while word < len(waiting) and waiting[word] == 0:
                    word += 1
                if word == len(waiting):
                    break
                node = (word << 6) + np.int64(trailing_zeros(waiting[word]))
                waiting[word] &= waiting[word] - one
                token = new[node]
                staying = leaving = np.float32(0)
            score, timing, step, held = token["score"], token["timing"], token["step"], token["held"]
            token["score"] = -np.inf
            if score < floor:
                continue
            onward = step
            if marked[node]:
                onward = step_count
                record = steps[step_count]
                record["score"], record["node"] = score + leaving, node
                record["time"], record["previous"] = time, step
                step_count += 1
            if final[node] != NONE:
                total = score + leaving + ends[time]
                for ending in (by_final[final[node]], by_time[time]):
                    if total > ending["score"]:
                        ending["score"], ending["timing"] = total, timing + leaving
                        ending["step"], ending["final"] = onward, final[node]
            for arc in range(first_arc[node], first_arc[node + 1]):
                target = np.uint32(targets[arc])
                stays = target == node
                duration = staying if stays else leaving
                arriving = score + duration + weights[arc]
                token = new[target]
                if arriving > token["score"]:
                    if states[target] == NONE:
                        waiting[target >> 6] |= one << np.uint64(target & 63)
                    elif token["score"] == -np.inf:
                        new_nodes[new_count] = target
                        new_count += 1
                    token["score"], token["timing"] = arriving, timing + duration
                    token["step"] = step if stays else onward
                    token["held"] = min(held + 1, longest) if stays else 0

        if time < len(scores):
            frame = scores[time]
            for index in range(new_count):
                node = new_nodes[index]
                new[node]["score"] += frame[states[node]]
        old_count = new_count
        time += 1
    sizes[0], sizes[1] = old_count, step_count
    return time
