"""The two ways to score a recording's states, behind one interface: Gaussian mixtures, and the network."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Protocol

import numpy as np

from syllakit.audio.read import Audio
from syllakit.errors import SyllakitError, bad_file, suggest
from syllakit.features.realtime import FeatureStream
from syllakit.htk.parameters import read_parameters
from syllakit.model.folder import ModelFolder
from syllakit.neural import inputs
from syllakit.neural.encoded import Joiner, encoded_path
from syllakit.neural.encoder import COPY, Encoder, find_encoder
from syllakit.neural.network import NetworkStream, NeuralNetwork
from syllakit.neural.topology import make_hmms, state_count
from syllakit.search.graph import GraphCompiler

SCORERS = GAUSSIAN, NEURAL = "gaussian", "neural"
NETWORK = "network.npz"
_BLOCK_FRAMES = 3000
_WARPS = (-0.06, 0.0, 0.06)


class ScoreStream(Protocol):
    def __call__(self, samples: np.ndarray, last: bool) -> np.ndarray:
        """The rows of scores that these further samples complete."""


class Scorer(ABC):
    name: str
    rate: int  # Of the samples that it takes.
    step: float  # Seconds from one row to the next.
    compiler: GraphCompiler
    state_count: int  # A row starts with their scores.
    unit_states: Mapping[str, Sequence[int]]
    has_encoder = False
    posterior_scale: float  # Of a row's scores, to make fair posteriors of them.

    @abstractmethod
    def score_file(self, path: Path) -> np.ndarray:
        """For a recipe's stored features."""

    @abstractmethod
    def stream(self) -> ScoreStream: ...

    def section(self, name: str) -> str:
        """Where model.yaml keeps this scorer's settings for a task."""
        return name if self.name == GAUSSIAN else f"{self.name}_{name}"


class GaussianScorer(Scorer):
    name, posterior_scale = GAUSSIAN, 0.35

    def __init__(self, model: ModelFolder) -> None:
        self._model, self.compiler = model, model.acoustic.compiler
        self.rate, self.step = model.feature_options.sample_rate or inputs.RATE, model.feature_options.frame_seconds
        self.state_count = model.acoustic.hmms.state_count
        self.unit_states = {name: hmm.states for name, hmm in model.acoustic.hmms.units.items()}

    def score_file(self, path: Path) -> np.ndarray:
        return self._model.acoustic.score(self._model.read_frames(path))

    def stream(self) -> ScoreStream:
        features, acoustic = FeatureStream(self._model.feature_options, self.rate), self._model.acoustic

        def feed(samples: np.ndarray, last: bool) -> np.ndarray:
            if (frames := features.feed(samples, last=last)) is None:
                return np.zeros((0, acoustic.hmms.state_count), np.float32)
            return acoustic.score(acoustic.checked(frames))

        return feed


class NeuralScorer(Scorer):
    """A row has the states' scores, then the tones' as log probabilities less the greatest."""

    name, rate, step, posterior_scale = NEURAL, inputs.RATE, inputs.STEP_SECONDS, 1.0

    def __init__(self, model: ModelFolder) -> None:
        self.network = NeuralNetwork.load(model.path(NETWORK))
        self.state_count, self.unit_states = state_count(self.network.states), self.network.states
        self.compiler = GraphCompiler(make_hmms(self.network.states, self.network.has_onsets))
        if len(self.network.output_bias) != self.state_count + model.language.tones:
            raise bad_file(model.path(NETWORK), "is for another language; copy the whole model again")
        self._model, self.has_encoder = model, self.network.encoder is not None

    @cached_property
    def encoder(self) -> Encoder | None:
        """Stored inputs need none, so it is opened on first use."""
        if not (wanted := self.network.encoder):
            return None
        place = self._model.encoder or self._model.find(COPY)
        if not place:
            raise bad_file(self._model.layers[-1], f"lacks its encoder; give --encoder the folder of {wanted.name}")
        return find_encoder(place, wanted.fingerprint, wanted.name)

    def score_file(self, path: Path) -> np.ndarray:
        analysed = read_parameters(path).frames
        if analysed.shape[1] != inputs.CHANNELS + 2:
            raise bad_file(path, "is not what the network hears; make it with steps/make_network_inputs.py")
        encoded = read_parameters(encoded_path(path)).frames if self.has_encoder else None
        return self._relative(self.network.outputs(self._joined(inputs.Normaliser().feed(analysed), encoded)))

    def score_audio(self, audio: Audio) -> np.ndarray:
        """For a whole recording: with a preview of its level and timbre, and as the mean over a few vocal tracts."""
        analysed = inputs.analyse(audio)
        encoded = self.encoder.encode(audio.at_rate(self.rate).samples) if self.encoder else None
        outputs = [self._outputs(inputs.warp_spectrum(analysed, warp), encoded) for warp in _WARPS]
        return self._relative(np.mean(outputs, axis=0))

    def _joined(self, own: np.ndarray, encoded: np.ndarray | None) -> np.ndarray:
        if not self.network.encoder or encoded is None:
            return own
        return np.hstack([own, self.network.encoder.at_frames(encoded, np.arange(len(own)))])

    def _outputs(self, analysed: np.ndarray, encoded: np.ndarray | None) -> np.ndarray:
        normaliser, network = inputs.Normaliser(), NetworkStream(self.network)
        normaliser.preview(analysed)
        blocks = np.array_split(self._joined(normaliser.feed(analysed), encoded), 1 + len(analysed) // _BLOCK_FRAMES)
        return np.concatenate([network.feed(block, last=block is blocks[-1]) for block in blocks])

    def stream(self) -> ScoreStream:
        analyser, normaliser, network = inputs.Analyser(), inputs.Normaliser(), NetworkStream(self.network)
        joiner = Joiner(self.encoder, self.network.encoder) if self.encoder and self.network.encoder else None

        def feed(samples: np.ndarray, last: bool) -> np.ndarray:
            frames = normaliser.feed(analyser.feed(samples, last=last))
            if joiner:
                frames = joiner.feed(frames, samples, last=last)
            return self._relative(network.feed(frames, last=last))

        return feed

    def _relative(self, rows: np.ndarray) -> np.ndarray:
        tones = rows[:, self.state_count :]
        tones -= tones.max(axis=1, keepdims=True, initial=-np.inf)
        return rows


def open_scorer(model: ModelFolder, name: str | None = None) -> Scorer:
    """By default, the one that was better on dev."""
    name = name or str(model.settings.get("scorer", GAUSSIAN))
    if name not in SCORERS:
        raise SyllakitError(f"unknown scorer '{name}'; {suggest(name, SCORERS)}")
    if name == GAUSSIAN:
        return GaussianScorer(model)
    neural = model.for_network()
    if not neural.find(NETWORK):
        raise bad_file(model.layers[-1], "has no neural scorer; run its recipe with --neural")
    return NeuralScorer(neural)
