"""Beam search with an n-gram model.

`viterbi` keeps one token a node. Here a node holds one for each state of the model, so they are hashed.
"""

from typing import NamedTuple

import numpy as np

from syllakit.base.jit import kernel, lean_kernel
from syllakit.language.ngrams.ngram import END_ID, START_STATE, NGram, Tree, follow
from syllakit.search.graph import NONE, Graph
from syllakit.search.history import Step, collect_garbage, trace_back, with_room
from syllakit.search.viterbi import floor_for

_TOKEN = np.dtype(
    [("score", "f8"), ("language", "f8"), ("node", "i4"), ("history", "i4"), ("step", "i4"), ("slot", "i4")]
)
STEP = np.dtype([("score", "f8"), ("node", "i4"), ("time", "i4"), ("previous", "i4"), ("language", "f8")], align=True)
_ROOM = 32  # Tokens that a frame may make, for each that it may keep.
_WIDEST_CROWD = 1000.0  # The beam where there are too many tokens and none is set.


class Pruning(NamedTuple):
    beam: float
    max_active: int = 0  # Tokens; a search with an n-gram model needs a limit.


class Outcome(NamedTuple):
    path: list[Step]
    steps: np.ndarray  # Every record that is kept; `language` is the model's part of its score.

    @property
    def end(self) -> int:
        """The boundary at which the path was last recorded."""
        return self.path[-1][1] if self.path else 0


class LanguageScores(NamedTuple):
    """A path that enters a node says the model's token `emits[node]`, at `penalty`, unless that is NONE."""

    emits: np.ndarray
    model: NGram
    penalty: float = 0.0


def search_with_model(
    graph: Graph, language: LanguageScores, scores: np.ndarray, pruning: Pruning, *, keep_all: bool = False
) -> Outcome:
    """The best path through a frames-by-states matrix. With `keep_all`, the steps of the others are kept too."""
    search = LanguageSearch(graph, language, pruning, keep_all=keep_all)
    search.advance(scores)
    search.finish(scores.shape[1])
    tokens = search.tokens
    if not len(tokens):
        return Outcome([], search.steps)
    best = (tokens["score"] + search.closing_scores()).argmax()
    return Outcome(trace_back(search.steps, tokens["step"][best]), search.steps)


class LanguageSearch:
    """A search that takes its frames a block at a time. `room` is the most tokens that one boundary may make."""

    def __init__(
        self, graph: Graph, language: LanguageScores, pruning: Pruning, *, keep_all: bool = False, room: int = 0
    ) -> None:
        self.graph = graph
        self.language = language
        self.time = 0  # The next boundary to cross.
        self._pruning = Pruning(float(pruning.beam), max(pruning.max_active, 1))
        self._keeps_all = keep_all
        self._room = room or _ROOM * max(pruning.max_active, 256)
        self._tokens = np.empty((2, self._room), _TOKEN)
        self._steps = np.empty(4 * self._room, STEP)
        self._counts = np.zeros(2, np.int64)  # Of the tokens and of the steps.
        self.table = np.full(1 << (2 * self._room).bit_length(), NONE, np.int32)  # It is empty between boundaries.

    @property
    def tokens(self) -> np.ndarray:
        """Those of the last boundary: in the junctions at it, and in the states of the frame after it."""
        return self._tokens[self.time % 2, : self._counts[0]]

    @property
    def steps(self) -> np.ndarray:
        return self._steps[: self._counts[1]]

    def advance(self, scores: np.ndarray, *, is_last: bool = False) -> None:
        """Cross the boundary before each frame."""
        rows = np.ascontiguousarray(scores, np.float32)
        emits, model, penalty = self.language
        fixed = (self.graph, emits, model.tree, float(penalty), *self._pruning, rows, self.time, is_last)
        end = self.time + len(rows)
        while True:
            self.time = _advance(*fixed, self.time, self._tokens, self.table, self._steps, self._counts)
            if self.time == end:
                return
            if self._keeps_all:
                self._steps = with_room(self._steps, 2 * len(self._steps))
            else:
                self._steps, self._counts[1] = collect_garbage(self.steps, [self.tokens["step"]], self._room)

    def finish(self, state_count: int) -> None:
        """Cross the boundary after the last frame, into one that favours no state."""
        self.advance(np.zeros((1, state_count)), is_last=True)

    def closing_scores(self) -> np.ndarray:
        """What it costs each token to end the sentence. Only final nodes may, unless no token has reached one."""
        tokens = self.tokens
        costs, _ = self.language.model.advance(tokens["history"], np.full(len(tokens), END_ID))
        is_final = self.graph.final[tokens["node"]] != NONE
        return np.where(is_final, costs, -np.inf) if is_final.any() else costs


@lean_kernel
def find_slot(table: np.ndarray, tokens: np.ndarray, node: int | np.uint32, history: int) -> int:
    """The place in a hash table that holds the number of this token, or else the free place where it belongs."""
    mask = len(table) - 1
    slot = int((np.int64(node) * 0x9E3779B1 + np.int64(history) * 0x85EBCA77) >> 12) & mask
    while table[slot] != NONE and (tokens[table[slot]]["node"] != node or tokens[table[slot]]["history"] != history):
        slot = (slot + 1) & mask
    return slot


@kernel
def _advance(
    graph: Graph,
    emits: np.ndarray,
    tree: Tree,
    penalty: float,
    beam: float,
    max_active: int,
    scores: np.ndarray,
    first: int,
    is_last: bool,
    time: int,
    tokens: np.ndarray,
    table: np.ndarray,
    steps: np.ndarray,
    counts: np.ndarray,
) -> int:
    """Cross boundaries from `time` on, until the frames or the room for steps run out; return the next one.

    `scores` is frames by states, from frame `first` on. The two rows of `tokens` take turns as old and new. At each
    boundary the old tokens in states, and then the new ones in junctions, pass along every arc:

        new(target, history') = max of token(node, history) + weight + language score + score of the target's state

    A token that leaves a marked node adds to `steps`. `counts` has the number of tokens and that of steps.
    """
    states, marked = graph.state, graph.marked
    first_arc, targets, weights = graph.first_arc, graph.target, graph.weight
    room = tokens.shape[1]
    old_count, step_count = counts
    queue = np.empty(2 * room, np.int32)  # Junctions' tokens; one that improves is queued again.
    while time < first + len(scores) and step_count + 3 * room <= len(steps):
        old, new = tokens[time % 2], tokens[1 - time % 2]
        frame = scores[time - first]
        leaving, floor = _survivors(old[:old_count], states, beam, max_active)
        new_floor = -np.inf
        new_count = queued = 0
        if time == 0:
            token = new[0]
            token["score"], token["language"] = 0.0, 0.0
            token["node"], token["history"] = graph.start, START_STATE
            token["step"], token["slot"] = NONE, 0
            queue[0] = 0
            new_count = queued = 1

        index = 0
        while index < len(leaving) + queued:
            token = old[leaving[index]] if index < len(leaving) else new[queue[index - len(leaving)]]
            index += 1
            score, language = token["score"], token["language"]
            node = token["node"]
            before = token["history"] + 0  # The sum has 64 bits, as the states that `follow` gives have.
            step = onward = token["step"]
            if marked[node]:
                record = steps[step_count]
                record["score"], record["language"] = score, language
                record["node"], record["time"], record["previous"] = node, time, step
                onward = step_count
                step_count += 1
                if is_last:
                    token["step"] = onward
            for arc in range(first_arc[node], first_arc[node + 1]):
                target = np.uint32(targets[arc])
                is_junction = states[target] == NONE
                arriving = score + weights[arc]
                cost, history = 0.0, before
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
                slot = find_slot(table, new, target, history)
                if table[slot] == NONE:
                    if new_count == room:
                        continue
                    table[slot] = new_count
                    new_count += 1
                elif arriving <= new[table[slot]]["score"]:
                    continue
                arrived = new[table[slot]]
                arrived["score"], arrived["language"] = arriving, language + cost
                arrived["node"], arrived["history"], arrived["slot"] = target, history, slot
                arrived["step"] = step if target == node else onward
                if is_junction and queued < len(queue):
                    queue[queued] = table[slot]
                    queued += 1

        for index in range(new_count):
            table[new[index]["slot"]] = NONE
        old_count = new_count
        time += 1
    counts[0], counts[1] = old_count, step_count
    return time


@kernel
def _survivors(tokens: np.ndarray, states: np.ndarray, beam: float, max_active: int) -> tuple[np.ndarray, float]:
    """The numbers of the tokens in states that go on, and the score that they had to reach.

    The best comes first, so that it sets the next frame's beam early.
    """
    kept = np.empty(len(tokens), np.uint32)
    count = 0
    best = -np.inf
    for index in range(len(tokens)):
        if states[tokens[index]["node"]] != NONE:
            kept[count] = index
            if tokens[index]["score"] > best:
                best = tokens[index]["score"]
                kept[count], kept[0] = kept[0], index
            count += 1
    floor = best - beam
    if count > max_active:
        floor = floor_for(max_active, tokens, kept[:count], max(floor, best - _WIDEST_CROWD), best)
    size = 0
    for index in kept[:count]:
        kept[size] = index
        size += tokens[index]["score"] >= floor  # A branch here would be hard to predict.
    return kept[:size], floor
