"""Beam search with an n-gram model.

`viterbi` keeps one token a node. Here a node holds one for each state of the model, so they are hashed.
"""

from typing import NamedTuple

import numpy as np

from syllakit.base.jit import kernel
from syllakit.language.ngrams.ngram import END_ID, START_ID, NGram, Tree, follow
from syllakit.search.graph import NONE, Graph
from syllakit.search.history import Step, collect_garbage, trace_back, with_room
from syllakit.search.viterbi import floor_for

_TOKEN = np.dtype(
    [("score", "f8"), ("language", "f8"), ("node", "i4"), ("history", "i4"), ("step", "i4"), ("slot", "i4")]
)
_STEP = np.dtype([("score", "f8"), ("node", "i4"), ("time", "i4"), ("previous", "i4"), ("language", "f8")], align=True)
_ROOM = 32  # Tokens that a frame may make, for each that it may keep.
_WIDEST_CROWD = 1000.0  # The beam where there are too many tokens and none is set.


class Pruning(NamedTuple):
    beam: float
    max_active: int


class Outcome(NamedTuple):
    path: list[Step]
    steps: np.ndarray  # Every record that is kept; `language` is the model's part of its score.

    @property
    def end(self) -> int:
        """The boundary at which the path was last recorded."""
        return self.path[-1][1] if self.path else 0


def search_with_model(
    graph: Graph,
    emits: np.ndarray,
    model: NGram,
    scores: np.ndarray,
    pruning: Pruning,
    penalty: float = 0.0,
    *,
    keep_all: bool = False,
) -> Outcome:
    """A path that enters a node says the model's token `emits[node]`, at `penalty`, unless that is NONE.

    If no path that survives reaches a final node, the best of them is given.
    """
    room = _ROOM * max(pruning.max_active, 256)
    tokens, table = np.empty((2, room), _TOKEN), np.full(1 << (2 * room).bit_length(), NONE, np.int32)
    steps, sizes, time = np.empty(4 * room, _STEP), np.zeros(2, np.int64), 0
    rows = np.vstack([scores, np.zeros((1, scores.shape[1]))], dtype=np.float32)
    fixed = (graph, emits, model.tree, rows, float(pruning.beam), max(pruning.max_active, 1), float(penalty))
    while (time := _advance(*fixed, time, tokens, table, steps, sizes)) < len(rows):
        if keep_all:
            steps = with_room(steps, 2 * len(steps))
        else:
            steps, sizes[1] = collect_garbage(steps[: sizes[1]], [tokens[time % 2, : sizes[0]]["step"]], room)
    last = tokens[time % 2, : sizes[0]]
    ended = last[graph.final[last["node"]] != NONE]
    last = ended if len(ended) else last
    totals = last["score"] + model.advance(last["history"], np.full(len(last), END_ID))[0]
    return Outcome(trace_back(steps, last["step"][totals.argmax()]) if len(last) else [], steps[: sizes[1]])


@kernel
def _advance(
    graph: Graph,
    emits: np.ndarray,
    tree: Tree,
    scores: np.ndarray,
    beam: float,
    max_active: int,
    penalty: float,
    time: int,
    tokens: np.ndarray,
    table: np.ndarray,
    steps: np.ndarray,
    sizes: np.ndarray,
) -> int:
    """Cross boundaries until the frames or the room for steps run out, and return the next one."""
    states, marked, first_arc, targets, weights = graph.state, graph.marked, graph.first_arc, graph.target, graph.weight
    room, mask = tokens.shape[1], len(table) - 1
    old_count, step_count = sizes
    queue = np.empty(2 * room, np.int32)  # Junctions' tokens; one that improves is queued again.
    while time < len(scores) and step_count + 3 * room <= len(steps):
        old, new, frame = tokens[time % 2], tokens[1 - time % 2], scores[time]
        leaving, floor = _survivors(old[:old_count], states, beam, max_active)
        new_count, queued, index, new_floor = 0, 0, 0, -np.inf
        if time == 0:
            token = new[0]
            token["score"], token["language"], token["node"] = 0.0, 0.0, graph.start
            token["history"], token["step"], token["slot"] = START_ID + 1, NONE, 0
            queue[0], new_count, queued = 0, 1, 1
        while index < len(leaving) + queued:
            token = old[leaving[index]] if index < len(leaving) else new[queue[index - len(leaving)]]
            index += 1
            score, language, node, step = token["score"], token["language"], token["node"], token["step"]
            before, onward = token["history"] + 0, step  # The sum has 64 bits, as the hash needs.
            if marked[node]:
                record = steps[step_count]
                record["score"], record["language"], record["node"] = score, language, node
                record["time"], record["previous"] = time, step
                onward, step_count = step_count, step_count + 1
                if time == len(scores) - 1:
                    token["step"] = onward
            for arc in range(first_arc[node], first_arc[node + 1]):
                target, history, cost = np.uint32(targets[arc]), before, 0.0
                arriving, is_junction = score + weights[arc], states[target] == NONE
                if is_junction:
                    if emits[target] != NONE:
                        cost, history = follow(tree, before, emits[target])
                        cost += penalty
                    arriving += cost
                else:
                    arriving += frame[states[target]]
                    new_floor = max(new_floor, arriving - beam)
                if arriving < (floor if is_junction else new_floor):
                    continue
                slot = ((np.int64(target) * 0x9E3779B1 + history * 0x85EBCA77) >> 12) & mask
                while table[slot] != NONE and (
                    new[table[slot]]["node"] != target or new[table[slot]]["history"] != history
                ):
                    slot = (slot + 1) & mask
                if table[slot] == NONE:
                    if new_count == room:
                        continue
                    table[slot], new_count = new_count, new_count + 1
                elif arriving <= new[table[slot]]["score"]:
                    continue
                arrived = new[table[slot]]
                arrived["score"], arrived["language"], arrived["node"] = arriving, language + cost, target
                arrived["history"], arrived["step"], arrived["slot"] = history, step if target == node else onward, slot
                if is_junction and queued < len(queue):
                    queue[queued], queued = table[slot], queued + 1
        for index in range(new_count):
            table[new[index]["slot"]] = NONE
        old_count, time = new_count, time + 1
    sizes[0], sizes[1] = old_count, step_count
    return time


@kernel
def _survivors(tokens: np.ndarray, states: np.ndarray, beam: float, max_active: int) -> tuple[np.ndarray, float]:
    """The tokens in states that go on, with the best first so that it sets the next beam; and their lowest score."""
    kept, count, best = np.empty(len(tokens), np.uint32), 0, -np.inf
    for index in range(len(tokens)):
        if states[tokens[index]["node"]] != NONE:
            kept[count] = index
            if tokens[index]["score"] > best:
                best, kept[count], kept[0] = tokens[index]["score"], kept[0], index
            count += 1
    floor = best - beam
    if count > max_active:
        floor = floor_for(max_active, tokens, kept[:count], max(floor, best - _WIDEST_CROWD), best)
    size = 0
    for index in kept[:count]:
        kept[size], size = index, size + (tokens[index]["score"] >= floor)
    return kept[:size], floor
