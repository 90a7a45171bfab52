"""What may be said: junctions joined by arcs, each of which passes through one unit or none."""

from collections.abc import Sequence
from typing import Any, NamedTuple

WITHIN_WORD = object()  # The label of a junction at which a path is recorded though no word ends.


class Arc(NamedTuple):
    source: int
    target: int
    unit: str | None
    weight: float  # A log probability, paid on entering.
    frame_weight: float  # Paid for each further frame in one state of the unit.


class Network:
    """Junction 0 is the start. A path is recorded at the junctions that have a label.

    A label is the name of what ends there, or a table of names by the junction at which the path was last recorded.
    """

    def __init__(self) -> None:
        self.junction_count = 1
        self.arcs: list[Arc] = []
        self.labels: dict[int, Any] = {}
        self.finals: list[int] = []
        self._children: dict[tuple[int, str], int] = {}

    def junction(self, label: Any = None) -> int:
        self.junction_count += 1
        if label is not None:
            self.labels[self.junction_count - 1] = label
        return self.junction_count - 1

    def connect(
        self, source: int, target: int, unit: str | None = None, weight: float = 0.0, frame_weight: float = 0.0
    ) -> int:
        self.arcs.append(Arc(source, target, unit, weight, frame_weight))
        return target

    def forget_arcs(self) -> None:
        """Once it is compiled, the labels are enough to name the words of a path."""
        self.arcs, self._children = [], {}

    def prefix(self, source: int, units: Sequence[str]) -> int:
        """The junction after `units`, on a branch that all prefixes from `source` share."""
        for unit in units:
            if (source, unit) not in self._children:
                self._children[source, unit] = self.connect(source, self.junction(), unit)
            source = self._children[source, unit]
        return source

    def chain(self, source: int, target: int, units: Sequence[str], weight: float = 0.0) -> int:
        return self.connect(self.prefix(source, units[:-1]), target, units[-1] if units else None, weight)
