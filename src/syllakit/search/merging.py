"""Making a graph smaller without changing any path's words or score.

Cross-word HMMs come in many copies that differ in a state or two. Nodes of one state that are entered alike always
hold the same token, and of nodes that are left alike only the best token matters. Either kind can be one node.
"""

import numpy as np

from syllakit.search.graph import Graph, assemble

_SOURCE, _TARGET = 0, 1  # Rows of the links.
_ITSELF = -1


def merge_nodes(graph: Graph) -> Graph:
    """For the best path's words. An unmarked node's `origin`, and an arc's `transition`, are those of any one copy."""
    count = len(graph.state)
    links = np.array([np.repeat(np.arange(count), np.diff(graph.first_arc)), graph.target, graph.transition])
    weight = graph.weight
    is_own = graph.marked | (graph.final >= 0)
    is_own[graph.start] = True
    kinds = _mix(np.where(is_own, np.arange(count), _ITSELF), graph.state) * np.uint64(3)  # Unlike any arc's hash.
    for end in (_TARGET, _SOURCE):
        links, weight = _merge_alike(kinds, links, weight, end)

    is_kept = is_own.copy()
    is_kept[links[:2]] = True
    numbers = is_kept.cumsum() - 1
    links[:2] = numbers[links[:2]]
    of_nodes = (values[is_kept] for values in (graph.state, graph.origin, graph.marked, graph.final))
    state, origin, marked, final = of_nodes
    return assemble(state, origin, marked, final, links.astype(np.int32), weight, int(numbers[graph.start]))


def _merge_alike(kinds: np.ndarray, links: np.ndarray, weight: np.ndarray, end: int) -> tuple[np.ndarray, np.ndarray]:
    """Join the nodes of one kind that are this `end` of the same arcs, until there are no more.

    The node that stays is the first, or for sources the last, so that an arc without time still leads onwards.
    """
    while True:
        own, other = links[end], links[1 - end]
        signatures = kinds.copy()
        np.add.at(signatures, own, _mix(np.where(own == other, _ITSELF, other), weight.view(np.int32)))
        nodes = np.flatnonzero(np.bincount(own))[:: 1 if end == _TARGET else -1]
        _, firsts, groups = np.unique(signatures[nodes], return_index=True, return_inverse=True)
        if len(firsts) == len(nodes):
            return links, weight
        staying = np.arange(len(kinds))
        staying[nodes] = nodes[firsts[groups]]
        is_kept = staying[own] == own  # The others are copies of these.
        links = np.vstack([staying[links[:2, is_kept]], links[2, is_kept]])
        weight = weight[is_kept]


def _mix(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """A 64-bit hash of each pair of 32-bit numbers. Sums of them stand for sets of pairs."""
    mixed = (first.astype(np.int64) + 2 << 32).view(np.uint64) + second.astype(np.uint32)
    for _ in range(3):
        mixed = (mixed ^ mixed >> np.uint64(31)) * np.uint64(0x9E3779B97F4A7C15)
    return mixed
