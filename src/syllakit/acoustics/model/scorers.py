"""The two ways to score a recording's states, behind one interface: Gaussian mixtures, and the network."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Protocol

import numpy as np

from syllakit.acoustics.hmm.acoustic import FrameStream
from syllakit.acoustics.model.folder import TIED, ModelFolder
from syllakit.acoustics.neural import inputs
from syllakit.acoustics.neural.encoded import Joiner, encoded_path
from syllakit.acoustics.neural.encoder import COPY, Encoder, find_encoder
from syllakit.acoustics.neural.network import NetworkStream, NeuralNetwork
from syllakit.acoustics.neural.topology import make_hmms, state_count
from syllakit.base.htk.parameters import read_parameters
from syllakit.errors import SyllakitError, bad_file, suggest
from syllakit.search.graph import GraphCompiler
from syllakit.signal.audio.blocks import FILE_BLOCK_SECONDS
from syllakit.signal.audio.samples import Audio

GAUSSIAN = "gaussian"
NEURAL = "neural"
SCORERS = (GAUSSIAN, TIED, NEURAL)  # TIED is the Gaussian scorer of a model's inner layer of that name.
NETWORK = "network.npz"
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
    def score_file(self, path: Path, *, whole: bool = False) -> np.ndarray:
        """For a recipe's stored features."""

    @abstractmethod
    def stream(self, *, whole: bool = False) -> ScoreStream:
        """`whole` is for a file in long blocks. A network then previews the level and timbre of the first, and gives
        the mean of its scores over a few vocal tracts.
        """

    def section(self, name: str) -> str:
        """Where model.yaml keeps this scorer's settings for a task."""
        return name if self.name == GAUSSIAN else f"{self.name}_{name}"


class GaussianScorer(Scorer):
    name, posterior_scale = GAUSSIAN, 0.35

    def __init__(self, model: ModelFolder) -> None:
        self._model, self.compiler = model, model.acoustic.compiler
        self.rate, self.step = model.feature_options.sample_rate or inputs.RATE, model.feature_options.frame_seconds
        self.state_count = model.acoustic.hmms.state_count
        self.unit_states = model.acoustic.unit_states

    def score_file(self, path: Path, *, whole: bool = False) -> np.ndarray:
        return self._model.score_features(path)

    def stream(self, *, whole: bool = False) -> ScoreStream:
        analyse = self.frame_stream()
        return lambda samples, last: self._model.score_frames(analyse(samples, last))

    def frame_stream(self) -> FrameStream:
        return self._model.acoustic.frame_stream(self._model.feature_options, self.rate)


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

    def score_file(self, path: Path, *, whole: bool = False) -> np.ndarray:
        frames = read_parameters(path).frames
        if frames.shape[1] != inputs.ANALYSED_VALUES:
            raise bad_file(path, "is not what the network hears; make it with steps/make_network_inputs.py")
        if encoder := self.network.encoder:
            outputs = read_parameters(encoded_path(path)).frames
            frames = np.hstack([frames, encoder.at_frames(outputs, np.arange(len(frames)))])
        return RowStream(self.network, whole).feed(frames, last=True)

    def score_audio(self, audio: Audio) -> np.ndarray:
        """As a whole."""
        samples, score = audio.at_rate(self.rate).samples, self.stream(whole=True)
        blocks = np.array_split(samples, 1 + len(samples) // round(FILE_BLOCK_SECONDS * self.rate))
        return np.concatenate([score(block, block is blocks[-1]) for block in blocks])

    def stream(self, *, whole: bool = False) -> ScoreStream:
        analyse, rows = self.frame_stream(), RowStream(self.network, whole)
        return lambda samples, last: rows.feed(analyse(samples, last), last=last)

    def frame_stream(self) -> FrameStream:
        analyser = inputs.Analyser()
        joiner = Joiner(self.encoder, self.network.encoder) if self.encoder and self.network.encoder else None

        def feed(samples: np.ndarray, last: bool) -> np.ndarray:
            frames = analyser.feed(samples, last=last)
            return joiner.feed(frames, samples, last=last) if joiner else frames

        return feed


class RowStream:
    """From analysed frames, with any encoder's values beside them, to a neural scorer's rows."""

    def __init__(self, network: NeuralNetwork, whole: bool) -> None:
        self._tones, self._wants_preview = slice(state_count(network.states), None), whole
        self._tracts = [(warp, inputs.Normaliser(), NetworkStream(network)) for warp in (_WARPS if whole else [0.0])]

    def feed(self, frames: np.ndarray, *, last: bool) -> np.ndarray:
        analysed, encoded = np.split(frames, [inputs.ANALYSED_VALUES], axis=1)
        outputs = []
        for warp, normaliser, network in self._tracts:
            own = inputs.warp_spectrum(analysed, warp) if warp else np.ascontiguousarray(analysed)
            if self._wants_preview:
                normaliser.preview(own)
            outputs.append(network.feed(np.hstack([normaliser.feed(own), encoded]), last=last))
        self._wants_preview = False
        rows = np.mean(outputs, axis=0)
        rows[:, self._tones] -= rows[:, self._tones].max(axis=1, keepdims=True, initial=-np.inf)
        return rows


def scorer_name(model: ModelFolder, name: str | None = None) -> str:
    """By default, the one that was best on dev."""
    name = name or str(model.settings.get("scorer", GAUSSIAN))
    if name not in SCORERS:
        raise SyllakitError(f"unknown scorer '{name}'; {suggest(name, SCORERS)}")
    return name


def open_scorer(model: ModelFolder, name: str | None = None) -> Scorer:
    name = scorer_name(model, name)
    if name == GAUSSIAN:
        return GaussianScorer(model)
    if name == TIED:
        return GaussianScorer(model.with_tied_states())
    neural = model.for_network()
    if not neural.find(NETWORK):
        raise bad_file(model.layers[-1], "has no neural scorer; run its recipe with --neural")
    return NeuralScorer(neural)
