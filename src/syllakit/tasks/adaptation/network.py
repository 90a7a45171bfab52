"""Adapting the network: its first layers go on learning from the speaker, by the objective that it was trained with.

The later layers stay as they are, which leaves it little room to learn the text or to forget the sounds that it lacks.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from syllakit.acoustics.model.folder import ModelFolder
from syllakit.acoustics.model.scorers import NeuralScorer
from syllakit.acoustics.neural import augment
from syllakit.acoustics.neural.inputs import ANALYSED_VALUES, STACK, Normaliser, warp_spectrum
from syllakit.acoustics.neural.network import NeuralNetwork
from syllakit.acoustics.neural.rows import RowStream
from syllakit.acoustics.neural.sequence import TONE_WEIGHT, SequenceObjective, unit_bigram
from syllakit.acoustics.neural.topology import SILENT_STATE
from syllakit.search.decoder import Decoder
from syllakit.search.grammars import sentence
from syllakit.search.graph import Graph
from syllakit.search.viterbi import search
from syllakit.tasks.adaptation.gradients import ForwardPass
from syllakit.tasks.adaptation.sentences import Sentence, units_of

_LAYERS = 4
_MIN_EPOCHS, _MAX_EPOCHS = 3, 12
_UPDATES = 300  # Enough for any amount of speech.
_RATE = 0.012  # The size of an update, as a share of that of a layer's weights.
_BATCH_STEPS = 200
_MIN_STEPS = 4  # Of a sentence, so that some are left at any tempo.
_WARP = 0.06
_PREVIEW_SHARE = 0.5  # A file is normalised after a preview, and a stream without one.
_MEAN_MEMORY, _SQUARES_MEMORY = 0.9, 0.99

Progress = Callable[[Sequence[np.ndarray]], Iterable[np.ndarray]]


class _Example(NamedTuple):
    frames: np.ndarray
    graph: Graph
    states: np.ndarray  # Of each step.
    tones: np.ndarray  # Each step's posteriors under the network as it was, which it is to keep.


class NetworkAdapter:
    def __init__(self, folder: ModelFolder, scorer: NeuralScorer, sentences: Sequence[Sentence]) -> None:
        network = scorer.network
        self._scorer = scorer
        self._dictionary = folder.dictionary
        spelt = (units_of(each.words, folder.dictionary) for each in sentences)
        rivals = unit_bigram(network.states, spelt) if network.has_onsets else None
        self._objective = SequenceObjective(network.states, folder.dictionary, network.has_onsets, rivals)
        self._examples = [example for example in map(self._align, sentences) if example]

    def _align(self, said: Sentence) -> _Example | None:
        scorer = self._scorer
        frames = scorer.frame_stream()(said.audio.at_rate(scorer.rate).samples, True)
        if len(frames) < STACK * _MIN_STEPS:
            return None
        rows = RowStream(scorer.network, whole=True).feed(frames, last=True)
        decoder = Decoder(sentence(self._dictionary, said.words), scorer.compiler, mark_states=True)
        path = search(decoder.graph, rows).best_path()
        if not path:
            return None
        graph = self._objective.sentence(said.words)
        tones = _softmax(rows[:, scorer.state_count :])
        return _Example(frames[: STACK * len(rows)], graph, decoder.states(path), tones)

    def adapt(self, doubt: float, progress: Progress = iter) -> NeuralNetwork:
        """It keeps the share `doubt` of what training changes. A network that is sure has more to lose than to gain."""
        original = self._scorer.network
        if not self._examples:
            return original
        layers = [
            old._replace(
                weights=old.weights + doubt * (new.weights - old.weights), bias=old.bias + doubt * (new.bias - old.bias)
            )
            for old, new in zip(original.layers, self._train(progress).layers, strict=True)
        ]
        return original._replace(layers=layers)

    def _train(self, progress: Progress) -> NeuralNetwork:
        original = self._scorer.network
        layers = [each._replace(weights=each.weights.copy(), bias=each.bias.copy()) for each in original.layers]
        network = original._replace(layers=layers)
        learners = [
            _Adam(values, float(layer.weights.std()))
            for layer in layers[:_LAYERS]
            for values in (layer.weights, layer.bias)
        ]
        random = np.random.default_rng(0)
        size = len(self._examples)
        steps = sum(len(example.states) for example in self._examples)
        count = min(max(steps // _BATCH_STEPS, 1), size)
        epochs = min(max(round(_UPDATES / count), _MIN_EPOCHS), _MAX_EPOCHS)
        batches = [batch for _ in range(epochs) for batch in np.array_split(random.permutation(size), count)]
        for number, batch in enumerate(progress(batches)):
            gradients = [self._gradients(network, self._examples[member], random) for member in batch]
            rate = _RATE * min(2 * (1 - number / len(batches)), 1)  # It falls to 0 in the second half.
            for learner, *parts in zip(learners, *gradients, strict=True):
                learner.update(np.sum(parts, axis=0), rate)
        return network

    def _gradients(self, network: NeuralNetwork, example: _Example, random: np.random.Generator) -> list[np.ndarray]:
        inputs, sources = _vary(example.frames, random)
        forward = ForwardPass(network, inputs)
        steps = sources[STACK // 2 :: STACK][: len(forward.outputs)] // STACK
        states = example.states[steps]
        scores, tones = np.split(forward.outputs, [self._scorer.state_count], axis=1)
        _, by_scores = self._objective.gradient(scores, example.graph, states)
        by_tones = TONE_WEIGHT * (_softmax(tones) - example.tones[steps]) * (states[:, None] != SILENT_STATE)
        return forward.gradients(np.hstack([by_scores, by_tones]), _LAYERS)


class _Adam:
    """Changes one array in place (Kingma and Ba, 2015). `size` is the usual one of its values."""

    def __init__(self, values: np.ndarray, size: float) -> None:
        self._values = values
        self._size = size
        self._mean = np.zeros_like(values)
        self._squares = np.zeros_like(values)
        self._count = 0

    def update(self, gradient: np.ndarray, rate: float) -> None:
        self._count += 1
        self._mean += (1 - _MEAN_MEMORY) * (gradient - self._mean)
        self._squares += (1 - _SQUARES_MEMORY) * (gradient**2 - self._squares)
        unbiasing = (1 - _SQUARES_MEMORY**self._count) ** 0.5 / (1 - _MEAN_MEMORY**self._count)
        self._values -= rate * self._size * unbiasing * self._mean / (np.sqrt(self._squares) + 1e-6)


def _vary(frames: np.ndarray, random: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """The network's inputs at another tempo, a little warped and masked; and the original frame of each."""
    analysed, encoded = np.split(frames, [ANALYSED_VALUES], axis=1)
    analysed, sources = augment.vary_tempo(analysed, random)
    analysed = warp_spectrum(analysed, random.uniform(-_WARP, _WARP))
    normaliser = Normaliser()
    if random.random() < _PREVIEW_SHARE:
        normaliser.preview(analysed)
    inputs = normaliser.feed(analysed)
    augment.mask(inputs, random)
    return np.hstack([inputs, encoded[sources]]), sources


def _softmax(scores: np.ndarray) -> np.ndarray:
    """Of each row, which is empty in a language without tones."""
    powers = np.exp(scores - scores.max(axis=1, keepdims=True, initial=-np.inf))
    return powers / powers.sum(axis=1, keepdims=True)
