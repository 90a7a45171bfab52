"""What is measured in a recording, and what one phase hands to the next."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from syllakit.acoustics.model.folder import ModelFolder
from syllakit.acoustics.model.scorers import NeuralScorer
from syllakit.base.htk.kinds import Kind
from syllakit.language.tamil.phonemes import to_script
from syllakit.language.tamil.phonotactics import PHONEMES
from syllakit.signal.audio.activity import speech_spans
from syllakit.signal.audio.denoise import remove_noise
from syllakit.signal.audio.samples import Audio
from syllakit.signal.features.frontend import compute_features, cut_frames
from syllakit.tasks.sentence_recognition.articulation import measure_frames
from syllakit.tasks.sentence_recognition.boundaries import boundary_strengths

PAUSE = len(PHONEMES)  # A label is a phoneme's number, or this.
_BANDS = 12
_MIN_PAUSE = 0.02


@dataclass(frozen=True)
class Preprocessing:
    noise_removal: float = 0.0  # How many times the noise's spectrum is subtracted.


class Evidence:
    """Each measurement is made when it is first needed. All have the frames of the model's features.

    The HMMs and the network hear the recording as it is; the paper's phases hear it without its noise (section 2).
    """

    def __init__(self, audio: Audio, model: ModelFolder, preprocessing: Preprocessing | None = None) -> None:
        self._recording = audio
        self._model = model
        self._options = model.feature_options
        self._preprocessing = preprocessing or model.section("preprocessing", Preprocessing)
        self._network_scores: np.ndarray | None = None

    @cached_property
    def _audio(self) -> Audio:
        return remove_noise(self._resampled, self._preprocessing.noise_removal)

    @cached_property
    def _resampled(self) -> Audio:
        return self._recording.at_rate(self._options.sample_rate or self._recording.rate)

    def _frames(self, audio: Audio) -> np.ndarray:
        return self._model.acoustic.frames(compute_features(audio, self._options), self._options)

    @cached_property
    def state_scores(self) -> np.ndarray:
        return self._model.score_frames(self._frames(self._resampled))

    def network_scores(self, scorer: NeuralScorer) -> np.ndarray:
        """A row for each of its steps, and not for each frame."""
        if self._network_scores is None:
            self._network_scores = scorer.score_audio(self._recording)
        return self._network_scores

    @cached_property
    def standardised(self) -> np.ndarray:
        """The cepstra without their differences, in the recording's own deviations."""
        frames = self._frames(self._audio)
        statics = frames[:, : frames.shape[1] // (1 + self._options.targetkind.delta_orders)]
        return (statics - statics.mean(axis=0)) / (statics.std(axis=0) + 1e-3)

    @cached_property
    def strengths(self) -> np.ndarray:
        bank = replace(self._options, targetkind=Kind("FBANK"), numchans=_BANDS, usepower=False)
        return boundary_strengths(compute_features(self._audio, bank).frames)

    @cached_property
    def articulation(self) -> np.ndarray:
        return measure_frames(cut_frames(self._audio, self._options), self._audio.rate)

    @cached_property
    def spoken(self) -> np.ndarray:
        """Whether each frame is in a word, and not in a silence between words."""
        spoken = np.zeros(len(self.standardised), bool)
        for span in speech_spans(self._audio, min_pause=_MIN_PAUSE, min_speech=0.03, share=0.2):
            start, end = ((time - self._options.boundary_seconds(0)) / self._options.frame_seconds for time in span)
            spoken[max(round(start), 0) : max(round(end), 0)] = True
        return spoken


class Word(NamedTuple):
    phonemes: list[str]
    start: int  # In frames.
    end: int

    @property
    def text(self) -> str:
        return to_script(self.phonemes)


class Hypothesis(NamedTuple):
    words: list[Word]
    edges: np.ndarray = np.zeros(0, int)  # The boundaries of its segments, in frames.
    labels: np.ndarray = np.zeros(0, int)  # For each half of each segment.

    @classmethod
    def of_segments(cls, edges: np.ndarray, labels: np.ndarray) -> "Hypothesis":
        """From a label for each segment. Pauses part the words."""
        pauses = [-1, *np.flatnonzero(labels == PAUSE), len(labels)]
        words = []
        for pause, end in pairwise(pauses):
            first = pause + 1
            if first < end:
                sounds = [PHONEMES[label] for label in labels[first:end]]
                words.append(Word(sounds, int(edges[first]), int(edges[end])))
        return cls(words, edges, labels.repeat(2))
