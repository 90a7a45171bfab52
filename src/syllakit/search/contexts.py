"""Giving each unit of a network the HMM for its neighbours, within words and across them.

A junction is copied for each *left* context, the unit that led to it, and each set of *right* contexts, the units
that may come next if the HMM just left is to have been the right one. A set is a bit mask.
"""

from array import array
from collections import defaultdict, deque
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple, Protocol

import numpy as np

from syllakit.base.htk.hmm_set import Hmm, HmmSet
from syllakit.search.network import Network

_NONE = -1
_END = 1  # In a set of right contexts: the network may end.
_MANY_ARCS = 32  # A junction with more hands its paths on by single contexts, so that its copies share the arcs.


class Contexts(Protocol):
    """Which HMM a unit has between two others."""

    edges: Sequence[str]  # What may stand before a network's start, and after its end.

    def is_free(self, unit: str) -> bool:
        """Whether contexts reach across it, as across a short pause."""

    def as_left(self, unit: str) -> str:
        """One name for all the units that are alike as a left context."""

    def as_right(self, unit: str) -> str: ...

    def hmm(self, left: str, unit: str, right: str) -> Hmm: ...

    def cut(self, unit: str) -> int | None:
        """If there is such a place in a left-to-right HMM: the states before it heed only the left context, and the
        others only the right one. The unit then needs a copy for each context, and not for each pair of them.
        """


class Part(NamedTuple):
    """An HMM, or its states before or after a cut."""

    states: tuple[int, ...]
    transitions: int  # An index into `HmmSet.transitions`.
    first: int = 0  # How many states of the HMM come before these.


class Expansion(NamedTuple):
    """A network of parts. Junction 0 is the start. In the arrays, -1 stands for none."""

    junctions: np.ndarray  # The junction of which each is a copy. One that only joins arcs is of none.
    endings: list[int]  # Those after which no further unit is due.
    parts: list[Part]
    links: np.ndarray  # Rows of the arcs' sources, targets and parts.
    arcs: np.ndarray  # The arc of which each is a copy.


class ContextExpander:
    """It remembers the parts that it has chosen, for the next network."""

    def __init__(self, hmms: HmmSet, contexts: Contexts) -> None:
        self._hmms = hmms
        self._contexts = contexts
        self._bits: dict[str, int] = {}
        self._left_edges = list(dict.fromkeys(map(contexts.as_left, contexts.edges)))
        self._right_edges = list(dict.fromkeys(map(contexts.as_right, contexts.edges)))
        self._bit = cache(self._find_bit)
        self._named = cache(self._name_rights)
        self._heads = cache(self._find_heads)
        self._tails = cache(self._find_tails)

    def expand(self, network: Network) -> Expansion:
        arcs = network.arcs
        bits = [self._bit(arc.unit) for arc in arcs]
        following = _following(network, bits)
        leaving: list[list[int]] = [[] for _ in range(network.junction_count)]
        for number, arc in enumerate(arcs):
            leaving[arc.source].append(number)
        leads_to = [bit or following[arc.target] for arc, bit in zip(arcs, bits, strict=True)]

        @cache
        def few_of_many(junction: int, rights: int) -> list[int]:
            return [number for number in leaving[junction] if rights & leads_to[number]]

        builder = _Builder(following[0])
        while builder.waiting:
            source, junction, left, rights = builder.waiting.popleft()
            has_many = len(leaving[junction]) > _MANY_ARCS
            if has_many and rights.bit_count() > 1:
                for bit in dict.fromkeys(bit for _, bit in self._named(rights)):
                    builder.connect(source, builder.copy(junction, left, bit, is_handed_on=True))
                continue
            for number in few_of_many(junction, rights) if has_many else leaving[junction]:
                if not rights & leads_to[number]:
                    continue
                _, target, unit, _, _ = arcs[number]
                if unit and bits[number]:
                    self._add_unit(builder, source, left, number, unit, target, following[target])
                else:
                    end = builder.copy(target, left, rights & following[target])
                    builder.connect(source, end, Part(*self._hmms.units[unit]) if unit else None, number)
        return builder.finish()

    def _add_unit(
        self, builder: "_Builder", source: int, left: str | None, arc: int, unit: str, target: int, rights: int
    ) -> None:
        onward_left = self._contexts.as_left(unit)
        if not (heads := self._heads(left, unit)):
            for part, own_rights in self._tails(left, unit, rights):
                builder.share(source, builder.copy(target, onward_left, own_rights), part, arc)
            return
        if arc not in builder.middles:
            builder.middles[arc] = builder.joint()
            for part, own_rights in self._tails(self._left_edges[0], unit, rights):  # Any left context will do.
                builder.connect(builder.middles[arc], builder.copy(target, onward_left, own_rights), part, arc)
        for head in heads:
            builder.share(source, builder.middles[arc], head, arc)

    def _find_bit(self, unit: str | None) -> int:
        """As a right context; 0 for what contexts reach across."""
        if unit is None or self._contexts.is_free(unit):
            return 0
        return self._bits.setdefault(self._contexts.as_right(unit), 2 << len(self._bits))

    def _name_rights(self, rights: int) -> list[tuple[str, int]]:
        """Each context in the set, with its bit. Their order does not depend on the earlier networks."""
        named = sorted((name, bit) for name, bit in self._bits.items() if bit & rights)
        return named + [(name, _END) for name in self._right_edges if rights & _END]

    def _lefts(self, left: str | None) -> list[str]:
        return self._left_edges if left is None else [left]

    def _find_heads(self, left: str | None, unit: str) -> list[Part]:
        """The states before the cut. There are none if the unit has no cut."""
        if not (cut := self._contexts.cut(unit)):
            return []
        hmms = (self._contexts.hmm(each, unit, self._right_edges[0]) for each in self._lefts(left))
        return list(dict.fromkeys(Part(hmm.states[:cut], hmm.transitions) for hmm in hmms))

    def _find_tails(self, left: str | None, unit: str, rights: int) -> list[tuple[Part, int]]:
        """The states after the cut, or the whole HMMs, each with those of the right contexts that it is for."""
        cut = self._contexts.cut(unit) or 0
        tails: dict[tuple[tuple[int, ...], int], int] = defaultdict(int)
        for own_left in self._lefts(left):
            for right, bit in self._named(rights):
                states, transitions = self._contexts.hmm(own_left, unit, right)
                tails[states[cut:], transitions] |= bit
        return [(Part(*hmm, cut), own_rights) for hmm, own_rights in tails.items()]


class _Builder:
    """The network of parts, as it grows. A large lexicon makes millions of arcs, so they are kept in an array."""

    def __init__(self, rights: int) -> None:
        # The copies whose arcs are still to be added: each one's number, junction, left and right contexts.
        # The left is None where it is unknown, or where nothing follows.
        self.waiting: deque[tuple[int, int, str | None, int]] = deque([(0, 0, None, rights)])
        self.middles: dict[int, int] = {}  # The junction at the cut of each arc's unit.
        self._junctions = array("q", [0])
        self._endings = [0] if rights & _END else []
        self._copies: dict[tuple[int, str | None, int, bool], int] = {}
        self._parts: dict[Part, int] = {}
        self._arcs = array("q")  # For each in turn: source, target, part and original.
        self._shared: dict[tuple[int, Part, int], int] = {}  # Places in `_arcs`, by target, part and original.
        self._entries: set[int] = set()  # The joints before shared parts.

    def copy(self, junction: int, left: str | None, rights: int, *, is_handed_on: bool = False) -> int:
        """A path that is handed on comes from another copy of the same junction, where it was recorded."""
        key = (junction, None if rights == _END else left, rights, is_handed_on)
        if (number := self._copies.get(key)) is None:
            number = self._copies[key] = len(self._junctions)
            self._junctions.append(_NONE if is_handed_on else junction)
            self.waiting.append((number, junction, key[1], rights))
            if rights & _END and not is_handed_on:
                self._endings.append(number)
        return number

    def joint(self) -> int:
        self._junctions.append(_NONE)
        return len(self._junctions) - 1

    def connect(self, source: int, target: int, part: Part | None = None, original: int = _NONE) -> None:
        number = self._parts.setdefault(part, len(self._parts)) if part else _NONE
        self._arcs.extend((source, target, number, original))

    def share(self, source: int, target: int, part: Part, original: int) -> None:
        """As `connect`; but a part that several junctions lead to is laid out once, behind a joint."""
        place = self._shared.setdefault((target, part, original), len(self._arcs))
        if place == len(self._arcs):
            self.connect(source, target, part, original)
            return
        if (first_source := self._arcs[place]) not in self._entries:
            self._arcs[place] = self.joint()
            self._entries.add(self._arcs[place])
            self.connect(first_source, self._arcs[place])
        self.connect(source, self._arcs[place])

    def finish(self) -> Expansion:
        columns = np.frombuffer(self._arcs, np.int64).reshape(-1, 4).T.copy()
        return Expansion(np.array(self._junctions), self._endings, list(self._parts), columns[:3], columns[3])


def _following(network: Network, bits: list[int]) -> list[int]:
    """For each junction, the right contexts that can come next. `bits` has that of each arc."""
    following = [0] * network.junction_count
    for final in network.finals:
        following[final] = _END
    freely_from = defaultdict(list)
    for arc, bit in zip(network.arcs, bits, strict=True):
        following[arc.source] |= bit
        if not bit:
            freely_from[arc.target].append(arc.source)
    changed = list(freely_from)
    while changed:
        target = changed.pop()
        for source in freely_from.get(target, ()):
            if following[target] & ~following[source]:
                following[source] |= following[target]
                changed.append(source)
    return following
