"""A network ready to search, whose paths come back as timed words and states."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from syllakit.search.graph import NONE, GraphCompiler
from syllakit.search.network import WITHIN_WORD, Network
from syllakit.search.viterbi import Step, search


class Segment(NamedTuple):
    name: str
    start: int  # In frames; the end is exclusive.
    end: int
    score: float = 0.0


class Decoder:
    def __init__(self, network: Network, compiler: GraphCompiler, *, mark_states: bool = False) -> None:
        self.network = network
        self.graph = compiler.compile(network, mark_states=mark_states)

    def decode(self, scores: np.ndarray, beam: float = np.inf) -> list[Segment] | None:
        """The words of the best path, or None if no path spans the frames."""
        path = search(self.graph, scores, beam).best_path()
        return None if path is None else self.words(path)

    def words(self, path: list[Step]) -> list[Segment]:
        words, start, last = [], Step(NONE, 0, 0.0), NONE
        for step in (step for step in path if self.graph.state[step.node] == NONE):
            label = self.network.labels[junction := int(self.graph.origin[step.node])]
            if label is not WITHIN_WORD:
                name = label[last] if isinstance(label, dict) else label
                words += [Segment(name, start.time, step.time, step.score - start.score)] * bool(name)
                start = step
            last = junction
        return words

    def state_runs(self, path: list[Step]) -> np.ndarray:
        """Rows of state and frame count. The states must have been marked."""
        nodes, times, _ = map(np.array, zip(*path, strict=True))
        states = self.graph.state[nodes]
        return np.column_stack([states[states != NONE], np.diff(times[states != NONE], prepend=0)])

    def units(self, path: list[Step]) -> list[Segment]:
        """The units that the path spends time in. The states must have been marked."""
        segments: list[Segment] = []
        current, start = NONE, Step(NONE, 0, 0.0)
        for before, step in pairwise([start, *path]):
            arc = NONE if self.graph.state[step.node] == NONE else self.graph.origin[step.node]
            if arc != NONE:
                if arc == current:
                    segments.pop()
                else:
                    start = before
                unit = self.network.arcs[arc].unit or ""
                segments.append(Segment(unit, start.time, step.time, step.score - start.score))
            current = arc
        return segments
