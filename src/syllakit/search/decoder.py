"""A network ready to search, whose paths come back as timed words and states."""

from typing import NamedTuple

import numpy as np

from syllakit.search.graph import NONE, GraphCompiler
from syllakit.search.history import Step
from syllakit.search.network import WITHIN_WORD, Network
from syllakit.search.viterbi import search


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
        words, start, begun, last = [], 0, 0.0, NONE
        states, origins = self.graph.state.data, self.graph.origin.data  # These give plain numbers, and quickly.
        for node, time, score in path:
            if states[node] == NONE:
                if (label := self.network.labels[origins[node]]) is not WITHIN_WORD:
                    if name := label[last] if isinstance(label, dict) else label:
                        words.append(Segment(name, start, time, score - begun))
                    start, begun = time, score
                last = origins[node]
        return words

    def state_runs(self, path: list[Step]) -> np.ndarray:
        """Rows of state and frame count. The states must have been marked."""
        nodes, times = (np.array([step[part] for step in path]) for part in range(2))
        states = self.graph.state[nodes]
        return np.column_stack([states[states != NONE], np.diff(times[states != NONE], prepend=0)])

    def states(self, path: list[Step]) -> np.ndarray:
        """The state that the path is in at each frame. The states must have been marked."""
        states, lengths = self.state_runs(path).T
        return np.repeat(states, lengths)

    def units(self, path: list[Step]) -> list[Segment]:
        """The units that the path spends time in. The states must have been marked."""
        units, start, begun, nodes = [], 0, 0.0, [node for node, _, _ in path]
        arcs = np.where(self.graph.state[nodes] == NONE, NONE, self.graph.origin[nodes]).tolist()
        for (_, time, score), arc, following in zip(path, arcs, [*arcs[1:], NONE], strict=True):
            if arc == NONE:
                start, begun = time, score
            elif arc != following:
                units.append(Segment(self.network.arcs[arc].unit or "", start, time, score - begun))
                start, begun = time, score
        return units
