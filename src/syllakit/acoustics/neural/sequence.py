"""Lattice-free maximum mutual information (Povey et al., 2016).

The rivals of a sentence are a free loop of the dictionary's words, or a bigram of the units. What the bigram knows
of the training language the network need not learn, which suits a network that will hear another.
"""

from collections.abc import Iterable, Sequence

import numpy as np

from syllakit.acoustics.neural.topology import SILENT_STATE, States, make_hmms, state_count
from syllakit.base.htk.dictionary import Dictionary
from syllakit.base.jit import kernel
from syllakit.language.symbols import SHORT_PAUSE, SILENCE
from syllakit.search.grammars import add_any_word, add_word
from syllakit.search.graph import NONE, Graph, GraphCompiler
from syllakit.search.network import Network

TONE_WEIGHT = 0.35  # Of the tones' loss beside this objective, in training and in adaptation.
_TOLERANCE = 3  # Steps by which the transcript's path may stray from the alignment.
_FLOOR = -40.0  # Below a frame's best score, which keeps the sums within float64.
_TINY = 1e-300


class SequenceObjective:
    """Its networks have one path for each sequence of states, as a sum over paths needs."""

    def __init__(
        self, states: States, dictionary: Dictionary, has_onsets: bool = False, rivals: Network | None = None
    ) -> None:
        self._compiler = GraphCompiler(make_hmms(states, has_onsets))
        self._dictionary = dictionary
        self._loop = self._compiler.compile(rivals or _free_loop(dictionary))
        # For each aligned state, the two that it allows: itself twice, or its unit's onset and rest.
        self._unit_states = np.arange(state_count(states))[:, None].repeat(2, axis=1)
        if has_onsets:
            for own in states.values():
                self._unit_states[list(own)] = own

    def sentence(self, words: Sequence[str]) -> Graph:
        """The dictionary's `words` in order, with a pause allowed at each gap and edge."""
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
        near = np.zeros(scores.shape, bool)
        steps = np.arange(len(scores))
        aligned = self._unit_states[aligned].reshape(len(scores), -1)
        for shift in range(-_TOLERANCE, _TOLERANCE + 1):
            near[steps[:, None], aligned[(steps + shift).clip(0, len(steps) - 1)]] = True
        numerator, wanted = occupancies(sentence, likelihoods * near)
        if numerator == -np.inf:
            return 0.0, np.zeros_like(scores)
        denominator, expected = occupancies(self._loop, likelihoods)
        return denominator - numerator, expected - wanted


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
        first = 1 if unit == SILENCE else 0  # No pause follows a pause.
        for following in range(first, len(weights)):
            network.connect(after[number], before[following], weight=weights[number, following])
    network.finals += after
    return network


@kernel
def occupancies(graph: Graph, likelihoods: np.ndarray) -> tuple[float, np.ndarray]:
    """The log of the sum over all paths, and each state's share of it in each frame. The graph may have loops.

    `likelihoods` and the shares are frames by states. These are the forward-backward recursions on probabilities,
    rescaled in each frame: alpha[t, j] = likelihood[t, j] * sum over i of alpha[t - 1, i] * weight[i, j].
    """
    count = len(likelihoods)
    states = graph.state
    is_final = graph.final != NONE
    weights = np.exp(graph.weight.astype(np.float64))
    emitting = np.flatnonzero(states != NONE)
    junctions = np.flatnonzero(states == NONE)
    shares = np.zeros(likelihoods.shape, np.float32)

    log_total = 0.0
    forward = np.zeros((count + 1, len(states)))
    forward[0, graph.start] = 1
    for time in range(count + 1):
        row = forward[time]
        if time:
            _push(graph, weights, emitting, forward[time - 1], row)
        _push(graph, weights, junctions, row, row)
        if time < count:
            total = 0.0
            for node in emitting:
                row[node] *= likelihoods[time, states[node]]
                total += row[node]
        else:
            total = row[is_final].sum()
        if total < _TINY:
            return -np.inf, shares
        row *= 1 / total
        log_total += np.log(total)

    # Beta for each node, with this frame's likelihood and without it.
    entering = is_final.astype(np.float64)
    leaving = np.zeros(len(states))
    for time in range(count - 1, -1, -1):
        _pull(graph, weights, junctions[::-1], entering, entering)
        _pull(graph, weights, emitting, entering, leaving)
        row = forward[time]
        total = _TINY
        peak = _TINY
        entering[:] = 0
        for node in emitting:
            total += row[node] * leaving[node]
            if row[node] > 0:
                entering[node] = leaving[node] * likelihoods[time, states[node]]
                peak = max(peak, entering[node])
        for node in emitting:
            shares[time, states[node]] += row[node] * leaving[node] / total
        entering *= 1 / peak
        leaving[:] = 0
    return log_total, shares


@kernel
def _push(graph: Graph, weights: np.ndarray, nodes: np.ndarray, source: np.ndarray, into: np.ndarray) -> None:
    """Forwards: into[j] += source[i] * weight, for each arc from an i among `nodes` to a j."""
    first_arc = graph.first_arc
    targets = graph.target
    for node in nodes:
        mass = source[node]
        if mass > 0:
            for arc in range(first_arc[node], first_arc[node + 1]):
                into[np.uint32(targets[arc])] += mass * weights[arc]


@kernel
def _pull(graph: Graph, weights: np.ndarray, nodes: np.ndarray, source: np.ndarray, into: np.ndarray) -> None:
    """Backwards: into[i] += source[j] * weight, for each arc from an i among `nodes` to a j."""
    first_arc = graph.first_arc
    targets = graph.target
    for node in nodes:
        total = into[node]
        for arc in range(first_arc[node], first_arc[node + 1]):
            total += weights[arc] * source[np.uint32(targets[arc])]
        into[node] = total
