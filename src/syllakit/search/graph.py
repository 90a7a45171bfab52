"""A network expanded to HMM states: all that a search knows besides its matrix of scores."""

from typing import NamedTuple

import numpy as np

from syllakit.base.htk.hmm_set import HmmSet
from syllakit.base.jit import kernel
from syllakit.errors import SyllakitError
from syllakit.search.network import Network

NONE = -1


class Graph(NamedTuple):
    """Nodes are numbered so that an arc which takes no time always leads to a higher number."""

    state: np.ndarray  # For each node, its column of the score matrix; NONE for a junction.
    origin: np.ndarray  # The network's junction, or for an emitting node its arc.
    marked: np.ndarray  # Whether a path is recorded as it leaves the node.
    final: np.ndarray  # The node's place among the network's finals, or NONE.
    first_arc: np.ndarray  # Node n is the source of the arcs from first_arc[n] up to first_arc[n + 1].
    target: np.ndarray
    weight: np.ndarray
    transition: np.ndarray  # The arc's place in the HMMs' transition matrices, laid end to end; or NONE.
    start: int


class _Templates(NamedTuple):
    first_state: np.ndarray
    states: np.ndarray
    first_transition: np.ndarray
    log_transitions: np.ndarray


class GraphCompiler:
    """Expands networks with the topology of one set of HMMs."""

    def __init__(self, hmms: HmmSet) -> None:
        units = hmms.units.values()
        starts = np.cumsum([0, *(matrix.size for matrix in hmms.transitions)])
        with np.errstate(divide="ignore"):
            logs = np.log(np.concatenate([matrix.ravel() for matrix in hmms.transitions], dtype=float))
        self._indices: dict[str | None, int] = {None: NONE} | {name: i for i, name in enumerate(hmms.units)}
        self._templates = _Templates(
            np.cumsum([0, *(len(hmm.states) for hmm in units)]),
            np.concatenate([hmm.states for hmm in units]),
            starts[[hmm.transitions for hmm in units]],
            logs,
        )

    def compile(self, network: Network, *, mark_states: bool = False) -> Graph:
        sources, targets, names, weights, frame_weights = zip(*network.arcs, strict=True)
        try:
            units = [self._indices[name] for name in names]
        except KeyError as missing:
            raise SyllakitError(f"the model has no unit {missing}; use its own dictionary") from None
        arcs, costs = np.array([sources, targets, units]), np.array([weights, frame_weights], float)
        order = _order_junctions(network.junction_count, arcs, self._templates)
        if len(order) < network.junction_count:
            raise SyllakitError("the network has a loop that takes no time; put a word in every loop")
        state, origin, nodes, links, weight = _expand(order, arcs, costs, self._templates)
        marked = (state != NONE) & mark_states
        marked[nodes[list(network.labels)]] = True
        final = np.full(len(state), NONE, np.int32)
        final[nodes[network.finals]] = np.arange(len(network.finals))
        return _assemble(state, origin, marked, final, links, weight, int(nodes[0]))


def reverse(graph: Graph) -> Graph:
    """The same paths from end to start, unrecorded. The graph must have one final node."""
    last = len(graph.state) - 1
    sources = np.repeat(np.arange(last + 1, dtype=np.int32), np.diff(graph.first_arc))
    links = np.array([last - graph.target, last - sources, graph.transition])
    final = np.full(last + 1, NONE, np.int32)
    final[last - graph.start] = 0
    (end,) = np.flatnonzero(graph.final != NONE)
    state, origin = graph.state[::-1].copy(), graph.origin[::-1].copy()
    return _assemble(state, origin, np.zeros(last + 1, bool), final, links, graph.weight, int(last - end))


def _assemble(
    state: np.ndarray,
    origin: np.ndarray,
    marked: np.ndarray,
    final: np.ndarray,
    links: np.ndarray,
    weight: np.ndarray,
    start: int,
) -> Graph:
    order = np.argsort(links[0], kind="stable")
    first_arc = np.concatenate([[0], np.bincount(links[0], minlength=len(state)).cumsum()]).astype(np.int32)
    return Graph(state, origin, marked, final, first_arc, links[1][order], weight[order], links[2][order], start)


@kernel
def _takes_no_time(unit: int, templates: _Templates) -> bool:
    if unit == NONE:
        return True
    exit_state = templates.first_state[unit + 1] - templates.first_state[unit] + 1
    return templates.log_transitions[templates.first_transition[unit] + exit_state] > -np.inf


@kernel
def _order_junctions(count: int, arcs: np.ndarray, templates: _Templates) -> np.ndarray:
    """Kahn's topological sort, which keeps a sentence's junctions in the order of speaking.

    In a cycle, any junction may come first that no timeless arc is still waiting to enter.
    """
    sources, targets, units = arcs
    waiting, waiting_timeless = np.zeros(count, np.int64), np.zeros(count, np.int64)
    head, following = np.full(count, NONE), np.full(len(sources), NONE)
    for arc in range(len(sources)):
        waiting[targets[arc]] += 1
        waiting_timeless[targets[arc]] += _takes_no_time(units[arc], templates)
        following[arc], head[sources[arc]] = head[sources[arc]], arc
    order, placed, size = np.empty(count, np.int64), np.zeros(count, np.bool_), 0
    ready = [junction for junction in range(count) if waiting[junction] == 0]
    allowed = [junction for junction in range(count - 1, -1, -1) if waiting_timeless[junction] == 0]
    while ready or allowed:
        junction = ready.pop() if ready else allowed.pop()
        if placed[junction]:
            continue
        order[size], placed[junction] = junction, True
        size += 1
        arc = head[junction]
        while arc != NONE:
            target = targets[arc]
            waiting[target] -= 1
            if waiting[target] == 0:
                ready.append(target)
            if _takes_no_time(units[arc], templates):
                waiting_timeless[target] -= 1
                if waiting_timeless[target] == 0:
                    allowed.append(target)
            arc = following[arc]
    return order[:size]


@kernel
def _expand(order: np.ndarray, arcs: np.ndarray, costs: np.ndarray, templates: _Templates) -> tuple:
    """Lay out each junction, followed by the states of the units that leave it."""
    sources, targets, units = arcs
    sizes, widths = np.zeros(len(units), np.int64), np.ones(len(order), np.int64)
    link_count = 0
    for arc, unit in enumerate(units):
        if unit == NONE:
            link_count += 1
            continue
        sizes[arc] = templates.first_state[unit + 1] - templates.first_state[unit]
        widths[sources[arc]] += sizes[arc]
        for cell in range((sizes[arc] + 1) * (sizes[arc] + 2)):
            link_count += templates.log_transitions[templates.first_transition[unit] + cell] > -np.inf
    nodes, node_count = np.empty(len(order), np.int64), 0
    state, origin = np.full(sum(widths), NONE, np.int32), np.empty(sum(widths), np.int32)
    for junction in order:
        nodes[junction], origin[node_count] = node_count, junction
        node_count += int(widths[junction])

    links, weight = np.empty((3, link_count), np.int32), np.empty(link_count, np.float32)
    used, link = nodes.copy(), 0
    for arc, unit in enumerate(units):
        source, target, size = nodes[sources[arc]], nodes[targets[arc]], sizes[arc]
        if unit == NONE:
            links[0, link], links[1, link], links[2, link], weight[link] = source, target, NONE, costs[0, arc]
            link += 1
            continue
        base = used[sources[arc]]
        used[sources[arc]] += size
        for number in range(1, size + 1):
            state[base + number] = templates.states[templates.first_state[unit] + number - 1]
            origin[base + number] = arc
        for row in range(size + 1):
            for column in range(1, size + 2):
                cell = templates.first_transition[unit] + row * (size + 2) + column
                if templates.log_transitions[cell] > -np.inf:
                    links[0, link] = base + row if row else source
                    links[1, link] = base + column if column <= size else target
                    links[2, link] = cell
                    extra = costs[0, arc] if row == 0 else costs[1, arc] if row == column else 0.0
                    weight[link] = templates.log_transitions[cell] + extra
                    link += 1
    return state, origin, nodes, links[:, :link], weight[:link]
