"""The two ways to score a recording's states, behind one interface: Gaussian mixtures, and the network."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import NamedTuple, Protocol

import numpy as np

from syllakit.acoustics.hmm.acoustic import FrameStream
from syllakit.acoustics.model.folder import SETTINGS, TIED, ModelFolder
from syllakit.acoustics.neural import inputs
from syllakit.acoustics.neural.encoded import Joiner, encoded_path
from syllakit.acoustics.neural.encoder import COPY, Encoder, find_encoder
from syllakit.acoustics.neural.network import NeuralNetwork
from syllakit.acoustics.neural.rows import Blend, RowStream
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
BLEND = "neural_blend"  # A section of model.yaml.


class BlendSettings(NamedTuple):
    first_network: float = 0.0  # Its share in the scores of a ready model's second network.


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
    name = GAUSSIAN
    posterior_scale = 0.35

    def __init__(self, model: ModelFolder) -> None:
        self._model = model
        self.compiler = model.acoustic.compiler
        self.rate = model.feature_options.sample_rate or inputs.RATE
        self.step = model.feature_options.frame_seconds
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

    name = NEURAL
    rate = inputs.RATE
    step = inputs.STEP_SECONDS
    posterior_scale = 1.0

    def __init__(self, model: ModelFolder) -> None:
        self.network = NeuralNetwork.load(model.path(NETWORK))
        self.state_count = state_count(self.network.states)
        self.unit_states = self.network.states
        self.compiler = GraphCompiler(make_hmms(self.network.states, self.network.has_onsets))
        if len(self.network.output_bias) != self.state_count + model.language.tones:
            raise bad_file(model.path(NETWORK), "is for another language; copy the whole model again")
        self._model = model
        self.has_encoder = self.network.encoder is not None
        self._first_share = model.section(BLEND, BlendSettings).first_network
        self._first = _first_network(model, self.network, self._first_share) if self._first_share else None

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
        return self.score_frames(frames, whole=whole)

    def score_frames(self, frames: np.ndarray, *, whole: bool) -> np.ndarray:
        """For all that `frame_stream` gives of a recording."""
        rows = RowStream(self.network, whole).feed(frames, last=True)
        if not self._first:
            return rows
        first_rows = RowStream(self._first, whole).feed(frames[:, : inputs.ANALYSED_VALUES], last=True)
        return Blend(self.network, self._first_share).feed(first_rows, rows)

    def score_audio(self, audio: Audio) -> np.ndarray:
        """As a whole."""
        samples = audio.at_rate(self.rate).samples
        score = self.stream(whole=True)
        blocks = np.array_split(samples, 1 + len(samples) // round(FILE_BLOCK_SECONDS * self.rate))
        return np.concatenate([score(block, block is blocks[-1]) for block in blocks])

    def stream(self, *, whole: bool = False) -> ScoreStream:
        analyse = self.frame_stream()
        rows = RowStream(self.network, whole)

        def score(samples: np.ndarray, last: bool) -> np.ndarray:
            return rows.feed(analyse(samples, last), last=last)

        if not self._first:
            return score
        # The first network has frames of its own, so that it need not wait for the encoder before it looks ahead.
        analyser = inputs.Analyser()
        first_rows = RowStream(self._first, whole)
        blend = Blend(self.network, self._first_share)

        def score_blend(samples: np.ndarray, last: bool) -> np.ndarray:
            return blend.feed(first_rows.feed(analyser.feed(samples, last=last), last=last), score(samples, last))

        return score_blend

    def frame_stream(self) -> FrameStream:
        analyser = inputs.Analyser()
        joiner = Joiner(self.encoder, self.network.encoder) if self.encoder and self.network.encoder else None

        def feed(samples: np.ndarray, last: bool) -> np.ndarray:
            frames = analyser.feed(samples, last=last)
            return joiner.feed(frames, samples, last=last) if joiner else frames

        return feed


def _first_network(model: ModelFolder, second: NeuralNetwork, share: float) -> NeuralNetwork:
    """That of the layers below the second network's, to be blended with it."""
    place = model.layers[-1] / SETTINGS
    if not 0 <= share <= 1:
        raise bad_file(place, f"has {BLEND}.first_network {share}; give a share from 0 to 1")
    holders = [layer for layer in model.layers if (layer / NETWORK).exists()]
    first = NeuralNetwork.load(holders[-2] / NETWORK) if len(holders) > 1 else None
    if not first or first.encoder or (first.states, first.has_onsets) != (second.states, second.has_onsets):
        raise bad_file(place, f"has {BLEND}, but no first network of the same states; copy the whole model again")
    return first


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
