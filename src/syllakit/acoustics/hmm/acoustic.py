"""HMMs made ready for use: they score frames, compile networks and align sentences."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from syllakit.acoustics.hmm import gaussians
from syllakit.acoustics.hmm.forward_backward import best_path, forward, frames_needed
from syllakit.base.htk.hmm_set import HmmSet
from syllakit.base.htk.parameters import Parameters
from syllakit.errors import SyllakitError
from syllakit.search.contexts import Contexts
from syllakit.search.decoder import Decoder, Segment
from syllakit.search.graph import Graph, GraphCompiler
from syllakit.search.network import Network
from syllakit.signal.features.options import FeatureOptions
from syllakit.signal.features.qualifiers import convert
from syllakit.signal.features.realtime import FeatureStream

BEAMS = (250.0, 500.0, 1000.0, 4000.0)

# From further samples, and whether they are the last, to the frames that they complete.
FrameStream = Callable[[np.ndarray, bool], np.ndarray]


class Alignment(NamedTuple):
    words: list[Segment]
    units: list[Segment]
    state_runs: np.ndarray  # Rows of state and frame count.


class AcousticModel:
    def __init__(self, hmms: HmmSet, contexts: Contexts | None = None) -> None:
        self.hmms = hmms
        self.mixtures = gaussians.pack(hmms)
        self.compiler = GraphCompiler(hmms, contexts)

    @property
    def unit_states(self) -> Mapping[str, Sequence[int]]:
        """All the states that a unit may have."""
        return {name: hmm.states for name, hmm in self.hmms.units.items()}

    def frames(self, features: Parameters, options: FeatureOptions | None = None) -> np.ndarray:
        """What the Gaussians score."""
        return self.checked(convert(features, self.hmms.kind, options))

    def frame_stream(self, options: FeatureOptions, rate: int) -> FrameStream:
        features = FeatureStream(options, rate)

        def feed(samples: np.ndarray, last: bool) -> np.ndarray:
            frames = features.feed(samples, last=last)
            return np.zeros((0, self.hmms.dimension), np.float32) if frames is None else self.checked(frames)

        return feed

    def checked(self, frames: np.ndarray) -> np.ndarray:
        if frames.shape[1] != self.hmms.dimension:
            sizes = f"{frames.shape[1]} values a frame, and the model {self.hmms.dimension}"
            raise SyllakitError(f"the features have {sizes}; make them with the model's config")
        return frames

    def score(self, frames: np.ndarray) -> np.ndarray:
        return gaussians.score_states(self.mixtures, np.ascontiguousarray(frames, np.float32))

    def align(self, network: Network, frames: np.ndarray, beams: Sequence[float] = BEAMS) -> Alignment:
        """The best path through a network without loops. Only the states near it are scored."""
        decoder = Decoder(network, self.compiler, mark_states=True)
        if not (trellis := forward(decoder.graph, self.mixtures, frames, beams, best_only=True)):
            raise SyllakitError(why_no_path(decoder.graph, len(frames)))
        path = best_path(decoder.graph, trellis)
        return Alignment(decoder.words(path), decoder.units(path), decoder.state_runs(path))


def why_no_path(graph: Graph, frame_count: int) -> str:
    if (needed := frames_needed(graph)[graph.start]) > frame_count:
        return f"too short for its transcript ({frame_count} frames, where {needed} are needed); check the text"
    return "the speech does not fit its transcript; check the text, or widen the beams"
