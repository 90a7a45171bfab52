"""Scoring a speaker with Gaussians that were trained on adapted frames (speaker-adaptive training).

A first pass with the plain Gaussians finds the likely states. From those comes an affine transform of the speaker's
frames (fMLLR), which the adaptive Gaussians then score. Both sets have the same states.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from syllakit.acoustics.hmm.acoustic import AcousticModel
from syllakit.acoustics.hmm.gaussians import Mixtures
from syllakit.acoustics.transforms.affine import Affine
from syllakit.acoustics.transforms.fmllr import FmllrStatistics, estimate_fmllr
from syllakit.acoustics.transforms.posteriors import gaussian_posteriors
from syllakit.base.htk.dictionary import Dictionary
from syllakit.base.htk.hmm_set import HmmSet
from syllakit.language.symbols import SILENCE
from syllakit.search.decoder import Decoder
from syllakit.search.grammars import filler_loop
from syllakit.search.viterbi import search

MAX_FRAMES = 18_000  # Of one speaker's speech: more would hardly change the transform.
_ROUNDS = 3  # Of sharing the frames among Gaussians, and estimating the transform.


@dataclass(frozen=True)
class AdaptationSettings:
    min_seconds: float = 3.0  # Of speech. A speaker with less keeps the plain Gaussians.
    prior: float = 200.0  # Frames that speak for leaving the speaker's as they are.
    penalty: float = -30.0  # For each word of the first pass.
    beam: float = 80.0


def refine_transform(
    mixtures: Mixtures, frames: np.ndarray, states: np.ndarray, transform: Affine, prior: float
) -> Affine:
    """A better transform for one speaker's frames, whose states are given."""
    statistics = FmllrStatistics.empty(frames.shape[1])
    statistics.accumulate(mixtures, frames, gaussian_posteriors(mixtures, transform.apply(frames), states))
    return estimate_fmllr(statistics, prior=prior, min_frames=0)


def is_speech(hmms: HmmSet, states: np.ndarray) -> np.ndarray:
    return ~np.isin(states, hmms.units[SILENCE].states)


class TwoPass:
    def __init__(
        self,
        plain: AcousticModel,
        adaptive: AcousticModel,
        dictionary: Dictionary,
        settings: AdaptationSettings,
        frame_seconds: float,
    ) -> None:
        self.plain = plain
        self.adaptive = adaptive
        self.min_frames = max(round(settings.min_seconds / frame_seconds), 1)
        self._dictionary = dictionary
        self._settings = settings

    @cached_property
    def _loop(self) -> Decoder:
        return Decoder(filler_loop(self._dictionary, self._settings.penalty), self.plain.compiler, mark_states=True)

    def first_pass(self, frames: np.ndarray, scores: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The frames that are speech on the best path through any words, and their states."""
        path = search(self._loop.graph, scores, self._settings.beam).best_path() if len(frames) else None
        if not path:
            return frames[:0], np.zeros(0, int)
        states = self._loop.states(path)
        spoken = is_speech(self.plain.hmms, states)
        return frames[spoken], states[spoken]

    def estimate(self, frames: np.ndarray, states: np.ndarray) -> Affine | None:
        """From what the first passes over one speaker gave. None if that is too little."""
        if len(frames) < self.min_frames:
            return None
        transform = Affine.identity(frames.shape[1])
        for _ in range(_ROUNDS):
            transform = refine_transform(self.adaptive.mixtures, frames, states, transform, self._settings.prior)
        return transform

    def score(self, frames: np.ndarray) -> np.ndarray:
        """For a recording by itself, or a block of one. The blocks of live audio are too short to be adapted."""
        scores = self.plain.score(frames)
        if len(frames) >= self.min_frames and (transform := self.estimate(*self.first_pass(frames, scores))):
            return self.adaptive.score(transform.apply(frames))
        return scores
