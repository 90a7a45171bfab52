"""Giving each unit of a network the HMM for its neighbours, within words and across them.

A junction is copied for each *left* context, the unit that led to it, and each set of *right* contexts, the units
that may come next if the HMM just left is to have been the right one. A set is a bit mask.
"""

from collections import defaultdict
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple, Protocol

from syllakit.base.htk.hmm_set import Hmm, HmmSet
from syllakit.search.network import Network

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
    """A network of parts. Junction 0 is the start."""

    junctions: list[int | None]  # The junction of which each is a copy, or None for one that only joins arcs.
    endings: list[int]  # Those after which no further unit is due.
    arcs: list[tuple[int, int, Part | None, int | None]]  # Source, target, part, and the arc of which it is a copy.


class _Copy(NamedTuple):
    junction: int
    left: str | None  # None where it is unknown, or where nothing follows.
    rights: int
    is_handed_on: bool = False  # By another copy of the same junction.


class ContextExpander:
    """It remembers the parts that it has chosen, for the next network."""

    def __init__(self, hmms: HmmSet, contexts: Contexts) -> None:
        self._hmms = hmms
        self._contexts = contexts
        self._bits: dict[str, int] = {}
        self._left_edges = list(dict.fromkeys(map(contexts.as_left, contexts.edges)))
        self._right_edges = list(dict.fromkeys(map(contexts.as_right, contexts.edges)))
        self._bit = cache(self._find_bit)
        self._heads = cache(self._find_heads)
        self._tails = cache(self._find_tails)

    def expand(self, network: Network) -> Expansion:
        bits = [self._bit(arc.unit) for arc in network.arcs]
        following = _following(network, bits)
        leaving: list[list[int]] = [[] for _ in range(network.junction_count)]
        for number, arc in enumerate(network.arcs):
            leaving[arc.source].append(number)

        @cache
        def arcs_into(junction: int, rights: int) -> list[int]:
            return [each for each in leaving[junction] if rights & (bits[each] or following[network.arcs[each].target])]

        builder = _Builder(_Copy(0, None, following[0]))
        for copy, source in builder.copies:  # It grows.
            if len(leaving[copy.junction]) > _MANY_ARCS and copy.rights.bit_count() > 1:
                for bit in _each_bit(copy.rights):
                    builder.arcs.append((source, builder.junction(_Copy(*copy[:2], bit, True)), None, None))
                continue
            for number in arcs_into(copy.junction, copy.rights):
                _, target, unit, _, _ = network.arcs[number]
                if unit is not None and bits[number]:
                    self._add_unit(builder, source, copy.left, number, unit, target, following[target])
                else:
                    end = builder.junction(_Copy(target, copy.left, copy.rights & following[target]))
                    builder.arcs.append((source, end, Part(*self._hmms.units[unit]) if unit else None, number))
        return builder.finish()

    def _add_unit(
        self, builder: "_Builder", source: int, left: str | None, arc: int, unit: str, target: int, rights: int
    ) -> None:
        if heads := self._heads(left, unit):
            is_new = arc not in builder.middles
            if is_new:
                builder.middles[arc] = builder.joint()
            for head in heads:
                builder.sources[builder.middles[arc], head, arc].append(source)
            if not is_new:
                return
            source = builder.middles[arc]
            left = self._left_edges[0]  # Any will do.
        for part, own_rights in self._tails(left, unit, rights):
            end = builder.junction(_Copy(target, self._contexts.as_left(unit), own_rights))
            builder.sources[end, part, arc].append(source)

    def _find_bit(self, unit: str | None) -> int:
        """As a right context; 0 for what contexts reach across."""
        if unit is None or self._contexts.is_free(unit):
            return 0
        return self._bits.setdefault(self._contexts.as_right(unit), 2 << len(self._bits))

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
        named = [(name, bit) for name, bit in sorted(self._bits.items()) if bit & rights]
        if rights & _END:
            named += [(name, _END) for name in self._right_edges]
        tails: dict[Part, int] = defaultdict(int)
        for own_left in self._lefts(left):
            for right, bit in named:
                hmm = self._contexts.hmm(own_left, unit, right)
                tails[Part(hmm.states[cut:], hmm.transitions, cut)] |= bit
        return list(tails.items())


class _Builder:
    def __init__(self, start: _Copy) -> None:
        self.copies = [(start, 0)]
        self.arcs: list[tuple[int, int, Part | None, int | None]] = []
        self.middles: dict[int, int] = {}  # The junction at the cut of each arc's unit.
        self.sources: dict[tuple[int, Part, int], list[int]] = defaultdict(list)  # By target, part and arc.
        self._numbers: dict[_Copy, int] = {}
        self._junctions: list[int | None] = [start.junction]

    def junction(self, copy: _Copy) -> int:
        if copy.rights == _END:
            copy = copy._replace(left=None)
        if copy not in self._numbers:
            self._numbers[copy] = len(self._junctions)
            self.copies.append((copy, len(self._junctions)))
            self._junctions.append(None if copy.is_handed_on else copy.junction)
        return self._numbers[copy]

    def joint(self) -> int:
        self._junctions.append(None)
        return len(self._junctions) - 1

    def finish(self) -> Expansion:
        """A part that several junctions lead to is laid out once, behind a junction that joins them."""
        for (target, part, arc), sources in self.sources.items():
            entry = sources[0]
            if len(sources) > 1:
                entry = self.joint()
                self.arcs += [(source, entry, None, None) for source in sources]
            self.arcs.append((entry, target, part, arc))
        endings = [number for copy, number in self.copies if copy.rights & _END and not copy.is_handed_on]
        return Expansion(self._junctions, endings, self.arcs)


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


def _each_bit(mask: int) -> list[int]:
    return [1 << place for place in range(mask.bit_length()) if mask >> place & 1]
