"""A search in which the arcs of a network have scores of their own in each frame, besides those of their states."""

from collections.abc import Callable

import numpy as np

from syllakit.search.graph import NONE, Graph
from syllakit.search.history import Step, trace_back
from syllakit.search.viterbi import Search

_BLOCK_FRAMES = 500


def steered_path(
    graph: Graph, scores: np.ndarray, groups: np.ndarray, bonus: Callable[[np.ndarray], np.ndarray]
) -> list[Step] | None:
    """The best path, with nothing pruned. None if the frames are too few.

    `groups` has a group for each arc of the network. `bonus` gives, for some frames, a matrix of those by groups.
    """
    emitting = graph.state != NONE
    # The search gets one column for each pair of a group and a state that occurs.
    state_count = scores.shape[1]
    codes = groups[graph.origin[emitting]] * state_count + graph.state[emitting]
    pairs, places = np.unique(codes, return_inverse=True)
    own_groups, own_states = np.divmod(pairs, state_count)
    columns = graph.state.copy()
    columns[emitting] = places
    search = Search(graph._replace(state=columns))
    ending = None
    for start in range(0, len(scores), _BLOCK_FRAMES):
        block = scores[start : start + _BLOCK_FRAMES]
        extra = bonus(np.arange(start, start + len(block))).astype(np.float32)
        ending = search.advance(block.take(own_states, axis=1) + extra.take(own_groups, axis=1))[-1]
    return None if ending is None or ending["score"] == -np.inf else trace_back(search.steps, ending["step"])


def distances(times: np.ndarray, spans: np.ndarray) -> np.ndarray:
    """Times by spans: how far each lies outside each."""
    return np.maximum(np.maximum(spans[:, 0] - times[:, None], times[:, None] - spans[:, 1]), 0)


def with_states(graph: Graph, arcs: list[int], state: int) -> Graph:
    """All the states of these arcs of the network are scored by one column."""
    is_theirs = (graph.state != NONE) & np.isin(graph.origin, arcs)
    return graph._replace(state=np.where(is_theirs, state, graph.state).astype(graph.state.dtype))
