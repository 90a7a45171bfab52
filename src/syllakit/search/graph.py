"""A network expanded to HMM states: all that a search knows besides its matrix of scores."""

from collections.abc import Collection
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from syllakit.base.htk.hmm_set import Hmm, HmmSet
from syllakit.base.jit import lean_kernel
from syllakit.errors import SyllakitError
from syllakit.search.contexts import ContextExpander, Contexts, Expansion, Part
from syllakit.search.network import Network

NONE = -1
_IMPOSSIBLE = -2  # In place of a transition.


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
    # For each template, and last for NONE:
    sizes: np.ndarray  # Its states.
    link_counts: np.ndarray  # Its possible transitions.
    is_timeless: np.ndarray  # Whether it may take no time.


class GraphCompiler:
    """Expands networks with the topology of one set of HMMs.

    With `contexts`, a unit has the HMM for its neighbours. A junction or an arc is then the origin of several copies.
    """

    def __init__(self, hmms: HmmSet, contexts: Contexts | None = None) -> None:
        self._hmms = hmms
        self._expander = ContextExpander(hmms, contexts) if contexts else None
        self._starts = np.cumsum([0, *(matrix.size for matrix in hmms.transitions)])
        with np.errstate(divide="ignore"):
            self._logs = np.log(np.concatenate([matrix.ravel() for matrix in hmms.transitions], dtype=float))
        self._cells = cache(self._find_cells)

    def compile(self, network: Network, *, mark_states: bool = False) -> Graph:
        sources, targets, names, weights, frame_weights = zip(*network.arcs, strict=True)
        costs = np.array([weights, frame_weights], float)
        is_labelled = np.zeros(network.junction_count, bool)
        is_labelled[list(network.labels)] = True
        finals = np.full(network.junction_count, NONE, np.int32)
        finals[network.finals] = np.arange(len(network.finals))
        try:
            if self._expander:
                return self._compile_copies(self._expander.expand(network), costs, is_labelled, finals, mark_states)
            indices, templates = self._units
            units = [indices[name] for name in names]
        except KeyError as missing:
            raise SyllakitError(f"the model has no unit {missing}; use its own dictionary") from None
        return _lay_out(np.array([sources, targets, units]), costs, templates, is_labelled, finals, mark_states)

    @cached_property
    def _units(self) -> tuple[dict[str | None, int], _Templates]:
        units = self._hmms.units
        indices: dict[str | None, int] = {None: NONE} | {name: number for number, name in enumerate(units)}
        return indices, _templates(
            units.values(), self._starts[[hmm.transitions for hmm in units.values()]], self._logs
        )

    def _compile_copies(
        self, expansion: Expansion, costs: np.ndarray, is_labelled: np.ndarray, finals: np.ndarray, mark_states: bool
    ) -> Graph:
        """The arrays are those of the network that was expanded."""
        junctions, endings, parts, links, arcs = expansion
        if not len(arcs):
            raise SyllakitError("the network has no path to its end; connect its words")
        cells = [self._cells(part.transitions, part.first, len(part.states)) for part in parts]
        all_cells = np.concatenate([*cells, [NONE]])
        logs = np.append(self._logs, [-np.inf, 0.0])[all_cells]
        templates = _templates(parts, np.cumsum([0, *map(len, cells)]), logs)

        # An arc's weight is paid before the cut.
        is_entered = np.array([*(part.first == 0 for part in parts), True])[links[2]]
        own_costs = np.where([(arcs != NONE) & is_entered, arcs != NONE], costs[:, arcs], 0.0)
        own_labels = is_labelled[junctions] & (junctions != NONE)
        own_finals = np.full(len(junctions), NONE, np.int32)
        own_finals[endings] = finals[junctions[endings]]
        graph = _lay_out(links, np.ascontiguousarray(own_costs), templates, own_labels, own_finals, mark_states)

        emits = graph.state != NONE
        graph.origin[emits] = arcs[graph.origin[emits]]
        graph.origin[~emits] = junctions[graph.origin[~emits]].clip(0)
        graph.transition[:] = all_cells[graph.transition]
        return graph

    def _find_cells(self, transitions: int, first: int, count: int) -> np.ndarray:
        """For the matrix of a part of an HMM, the place of each transition among those of the HMMs.

        A part after a cut is entered at no cost (NONE), and in its first state alone (_IMPOSSIBLE).
        """
        size = len(self._hmms.transitions[transitions])
        own = slice(first, first + count + 2)
        cells = self._starts[transitions] + np.arange(size * size).reshape(size, size)[own, own]
        if first:
            cells[0] = _IMPOSSIBLE
            cells[0, 1] = NONE
        return cells.ravel()


def _templates(units: Collection[Hmm | Part], first_transitions: np.ndarray, logs: np.ndarray) -> _Templates:
    first_states = np.cumsum([0, *(len(unit.states) for unit in units)])
    states = np.array([state for unit in units for state in unit.states], np.int64)
    sizes = np.diff(first_states)
    firsts = first_transitions[: len(units)]
    possible = np.append(0, np.cumsum(logs > -np.inf))
    link_counts = possible[firsts + (sizes + 1) * (sizes + 2)] - possible[firsts]
    is_timeless = logs[firsts + sizes + 1] > -np.inf
    with_none = np.append(sizes, 0), np.append(link_counts, 1), np.append(is_timeless, True)
    return _Templates(first_states, states, first_transitions, logs, *with_none)


def _lay_out(
    arcs: np.ndarray,
    costs: np.ndarray,
    templates: _Templates,
    is_labelled: np.ndarray,
    finals: np.ndarray,
    mark_states: bool,
) -> Graph:
    """`arcs` has rows of sources, targets and templates, and `costs` of their weights and frame weights.

    `is_labelled` and `finals` have a value for each junction.
    """
    count = len(finals)
    sources, _, units = arcs
    order = np.empty(count, np.int64)
    if _order_junctions(arcs, templates.is_timeless[units], np.zeros((6, max(count, len(units))), int), order) < count:
        raise SyllakitError("the network has a loop that takes no time; put a word in every loop")

    # Each junction is followed by the states of the units that leave it.
    widths = 1 + np.bincount(sources, templates.sizes[units], count).astype(np.int64)[order]
    nodes = np.empty(count, np.int64)
    nodes[order] = widths.cumsum() - widths
    origin = order.astype(np.int32).repeat(widths)
    state = np.full(len(origin), NONE, np.int32)
    links = np.empty((3, templates.link_counts[units].sum()), np.int32)
    weight = np.empty(links.shape[1], np.float32)
    size = _expand(arcs, costs, *templates[:5], nodes, nodes.copy(), state, origin, links, weight)
    marked = (state != NONE) & mark_states
    marked[nodes] = is_labelled
    final = np.full(len(state), NONE, np.int32)
    final[nodes] = finals
    return assemble(state, origin, marked, final, links[:, :size], weight[:size], int(nodes[0]))


def reverse(graph: Graph) -> Graph:
    """The same paths from end to start, unrecorded. They start at a new node 0, which leads to the final ones."""
    last = len(graph.state)
    sources = np.repeat(np.arange(last), np.diff(graph.first_arc))
    ends = np.flatnonzero(graph.final != NONE)
    turned = [last - graph.target, last - sources, graph.transition]
    opening = [np.zeros(len(ends)), last - ends, np.full(len(ends), NONE)]
    links = np.hstack([turned, opening]).astype(np.int32)
    weight = np.pad(graph.weight, (0, len(ends)))
    final = np.full(last + 1, NONE, np.int32)
    final[last - graph.start] = 0
    state = np.insert(graph.state[::-1], 0, NONE)
    origin = np.insert(graph.origin[::-1], 0, 0)
    return assemble(state, origin, np.zeros(last + 1, bool), final, links, weight, 0)


def assemble(
    state: np.ndarray,
    origin: np.ndarray,
    marked: np.ndarray,
    final: np.ndarray,
    links: np.ndarray,
    weight: np.ndarray,
    start: int,
) -> Graph:
    """`links` has rows of the arcs' sources, targets and transitions, in any order."""
    order = np.argsort(links[0], kind="stable")
    first_arc = np.concatenate([[0], np.bincount(links[0], minlength=len(state)).cumsum()]).astype(np.int32)
    return Graph(state, origin, marked, final, first_arc, links[1][order], weight[order], links[2][order], start)


@lean_kernel
def _order_junctions(arcs: np.ndarray, is_timeless: np.ndarray, room: np.ndarray, order: np.ndarray) -> int:
    """Kahn's topological sort, which keeps a sentence's junctions in the order of speaking.

    In a cycle, any junction may come first that no timeless arc is still waiting to enter. `room` is six rows of
    zeros, with a place for each arc and each junction. Fills `order`, and gives how many junctions it could place.
    """
    waiting = room[0]  # The arcs that have yet to enter each junction; NONE once it is placed.
    waiting_timeless = room[1]
    last_out = room[2]  # Each junction's last arc, and each arc's sibling before it, counted from 1.
    sibling = room[3]
    ready = room[4]  # Two stacks: junctions that no arc waits to enter, and those that no timeless one does.
    allowed = room[5]
    for arc in range(len(is_timeless)):
        waiting[arcs[1, arc]] += 1
        waiting_timeless[arcs[1, arc]] += is_timeless[arc]
        sibling[arc] = last_out[arcs[0, arc]]
        last_out[arcs[0, arc]] = arc + 1
    ready_count = allowed_count = size = 0
    for junction in range(len(order)):
        ready[ready_count] = junction
        ready_count += waiting[junction] == 0
        allowed[allowed_count] = len(order) - 1 - junction
        allowed_count += waiting_timeless[len(order) - 1 - junction] == 0
    while ready_count + allowed_count:
        if ready_count:
            ready_count -= 1
            junction = ready[ready_count]
        else:
            allowed_count -= 1
            junction = allowed[allowed_count]
        if waiting[junction] < 0:
            continue
        waiting[junction] = NONE
        order[size] = junction
        size += 1
        arc = last_out[junction] - 1
        while arc != NONE:
            target = arcs[1, arc]
            waiting[target] -= 1
            if waiting[target] == 0:
                ready[ready_count] = target
                ready_count += 1
            waiting_timeless[target] -= is_timeless[arc]
            if is_timeless[arc] and waiting_timeless[target] == 0:
                allowed[allowed_count] = target
                allowed_count += 1
            arc = sibling[arc] - 1
    return size


@lean_kernel
def _expand(
    arcs: np.ndarray,
    costs: np.ndarray,
    first_state: np.ndarray,
    states: np.ndarray,
    first_transition: np.ndarray,
    log_transitions: np.ndarray,
    sizes: np.ndarray,
    nodes: np.ndarray,
    used: np.ndarray,
    state: np.ndarray,
    origin: np.ndarray,
    links: np.ndarray,
    weight: np.ndarray,
) -> int:
    """Copy each arc's template into the graph: its nodes into `state` and `origin`, its transitions into `links`.

    `nodes` has each junction's node, and `used` the last node after it that is taken. `links` has rows of sources,
    targets and transitions, and a column for each of `weight`. Gives how many of those it has filled.
    """
    link = 0
    for arc in range(arcs.shape[1]):
        source = nodes[arcs[0, arc]]
        target = nodes[arcs[1, arc]]
        unit = arcs[2, arc]
        size = sizes[unit]
        base = used[arcs[0, arc]]
        used[arcs[0, arc]] = base + size
        for row in range(size + 1):
            if row:
                state[base + row] = states[first_state[unit] + row - 1]
                origin[base + row] = arc
            for column in range(1, size + 2):
                if unit == NONE:  # It is like a matrix of no states, which leads from its entry to its exit.
                    cell = NONE
                    log = 0.0
                else:
                    cell = first_transition[unit] + row * (size + 2) + column
                    log = log_transitions[cell]
                if log > -np.inf:
                    links[0, link] = base + row if row else source
                    links[1, link] = base + column if column <= size else target
                    links[2, link] = cell
                    weight[link] = log + (costs[0, arc] if row == 0 else costs[1, arc] if row == column else 0.0)
                    link += 1
    return link
