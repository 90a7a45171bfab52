"""Lattice-free maximum mutual information (Povey et al., 2016).

The rivals of a sentence are a free loop of the dictionary's words, or a bigram of the units. What the bigram knows
of the training language the network need not learn, which suits a network that will hear another.
"""

from collections.abc import Iterable, Sequence

import numpy as np

from syllakit.acoustics.neural.topology import SILENT_STATE, States, make_hmms
from syllakit.base.htk.dictionary import Dictionary
from syllakit.base.jit import kernel
from syllakit.language.symbols import SHORT_PAUSE, SILENCE
from syllakit.search.grammars import add_any_word, add_word
from syllakit.search.graph import NONE, Graph, GraphCompiler
from syllakit.search.network import Network

_TOLERANCE = 3  # Steps by which the transcript's path may stray from the alignment.
_FLOOR = -40.0  # Below a frame's best score, which keeps the sums within float64.
_TINY = 1e-300


class SequenceObjective:
    """Its networks have one path for each sequence of states, as a sum over paths needs."""

    def __init__(
        self, states: States, dictionary: Dictionary, has_onsets: bool = False, rivals: Network | None = None
    ) -> None:
        self._compiler, self._dictionary = GraphCompiler(make_hmms(states, has_onsets)), dictionary
        self._loop = self._compiler.compile(rivals or _free_loop(dictionary))
        self._unit_states = np.arange(1 + max(map(max, states.values())))[:, None].repeat(2, axis=1)
        for own in states.values() if has_onsets else ():
            self._unit_states[list(own)] = own

    def sentence(self, words: Sequence[str]) -> Graph:
        network = Network()
        end = network.connect(0, network.junction(), SHORT_PAUSE)
        for word in words:
            end = add_word(network, self._dictionary, word, end, network.junction())
            end = network.connect(end, network.junction(), SHORT_PAUSE)
        network.finals.append(end)
        return self._compiler.compile(network)

    def gradient(self, scores: np.ndarray, sentence: Graph, aligned: np.ndarray) -> tuple[float, np.ndarray]:
        """Minus the log posterior of the sentence, and its gradient. Both are 0 if the steps are too few for it.

        `aligned` has the state of each step, or a row with those of its frames.
        """
        likelihoods = np.exp(np.maximum(scores - scores.max(axis=1, keepdims=True), _FLOOR)).astype(float)
        near, steps = np.zeros(scores.shape, bool), np.arange(len(scores))
        aligned = self._unit_states[aligned].reshape(len(scores), -1)  # An onset allows the rest of its unit.
        for shift in range(-_TOLERANCE, _TOLERANCE + 1):
            near[steps[:, None], aligned[(steps + shift).clip(0, len(steps) - 1)]] = True
        said, wanted = occupancies(sentence, likelihoods * near)
        if said == -np.inf:
            return 0.0, np.zeros_like(scores)
        anything, expected = occupancies(self._loop, likelihoods)
        return anything - said, expected - wanted


def _free_loop(dictionary: Dictionary) -> Network:
    loop = Network()
    root = loop.connect(0, loop.junction(), SHORT_PAUSE)
    add_any_word(loop, dictionary, root, 0)
    loop.finals.append(root)
    return loop


def unit_bigram(states: States, sentences: Iterable[Sequence[str]]) -> Network:
    """Any units and pauses, weighted by how often each follows another in the sentences."""
    names = list({own: name for name, own in states.items() if own != (SILENT_STATE,)}.values())
    numbers = {states[name]: number for number, name in enumerate(names, 1)}  # 0 is a pause.
    counts = np.ones((len(names) + 1, len(names) + 1))
    for units in sentences:
        said = [0, *(numbers.get(states[unit], 0) for unit in units), 0]
        np.add.at(counts, (said[:-1], said[1:]), 1)
    counts[0, 0] = 1
    weights = np.log(counts / counts.sum(axis=1, keepdims=True))
    network = Network()
    before = [network.junction() for _ in weights]
    after = [network.junction() for _ in weights]
    for number, unit in enumerate([SILENCE, *names]):
        network.connect(before[number], after[number], unit)
        network.connect(0, before[number], weight=weights[0, number] if number else 0.0)
        for following in range(number == 0, len(weights)):
            network.connect(after[number], before[following], weight=weights[number, following])
    network.finals += after
    return network


@kernel
def occupancies(graph: Graph, likelihoods: np.ndarray) -> tuple[float, np.ndarray]:
    """The log of the sum over all paths, and each state's share of it in each frame. The graph may have loops."""
    count, states, is_final = len(likelihoods), graph.state, graph.final != NONE
    weights, shares = np.exp(graph.weight.astype(np.float64)), np.zeros(likelihoods.shape, np.float32)
    emitting, junctions = np.flatnonzero(states != NONE), np.flatnonzero(states == NONE)
    forward, log_total = np.zeros((count + 1, len(states))), 0.0
    forward[0, graph.start] = 1
    for time in range(count + 1):
        row = forward[time]
        if time:
            _push(graph, weights, emitting, forward[time - 1], row)
        _push(graph, weights, junctions, row, row)
        total = row[is_final].sum() if time == count else 0.0
        for node in emitting[: len(emitting) * (time < count)]:
            row[node] *= likelihoods[time, states[node]]
            total += row[node]
        if total < _TINY:
            return -np.inf, shares
        row *= 1 / total
        log_total += np.log(total)
    entering, leaving = is_final.astype(np.float64), np.zeros(len(states))
    for time in range(count - 1, -1, -1):
        _pull(graph, weights, junctions[::-1], entering, entering)
        _pull(graph, weights, emitting, entering, leaving)
        row, total, peak = forward[time], _TINY, _TINY
        entering[:] = 0
        for node in emitting:
            total += row[node] * leaving[node]
            entering[node] = leaving[node] * likelihoods[time, states[node]] * (row[node] > 0)
            peak = max(peak, entering[node])
        for node in emitting:
            shares[time, states[node]] += row[node] * leaving[node] / total
        entering *= 1 / peak
        leaving[:] = 0
    return log_total, shares


@kernel
def _push(graph: Graph, weights: np.ndarray, nodes: np.ndarray, source: np.ndarray, into: np.ndarray) -> None:
    first_arc, targets = graph.first_arc, graph.target
    for node in nodes:
        mass = source[node]
        if mass > 0:
            for arc in range(first_arc[node], first_arc[node + 1]):
                into[np.uint32(targets[arc])] += mass * weights[arc]


@kernel
def _pull(graph: Graph, weights: np.ndarray, nodes: np.ndarray, source: np.ndarray, into: np.ndarray) -> None:
    first_arc, targets = graph.first_arc, graph.target
    for node in nodes:
        total = into[node]
        for arc in range(first_arc[node], first_arc[node + 1]):
            total += weights[arc] * source[np.uint32(targets[arc])]
        into[node] = total
