"""From a path in the scorer's steps to boundaries in frames, for one stretch of a recording.

The Gaussians are adapted along the path. They then know this voice and this background, so the words are sought
again with both their scores and the scorer's, before the Gaussians alone set the boundaries.
"""

import math
from collections.abc import Sequence

import numpy as np

from syllakit.acoustics.hmm import gaussians
from syllakit.acoustics.model.folder import ModelFolder
from syllakit.acoustics.model.scorers import Scorer
from syllakit.base.htk.hmm_set import HmmSet
from syllakit.language.symbols import SILENCE
from syllakit.signal.audio.samples import Audio
from syllakit.signal.features.frontend import compute_features
from syllakit.tasks.alignment.adaptation import adapt
from syllakit.tasks.alignment.boundaries import Boundaries
from syllakit.tasks.alignment.confidence import TRUSTED, confidences
from syllakit.tasks.alignment.evidence import StepEvidence, leads, silent_states
from syllakit.tasks.alignment.path import REFINING, PathFinder, Placed
from syllakit.tasks.alignment.script import Break, Word

_GAUSSIANS_SHARE = 0.4  # Of the joint scores, once both kinds are on one scale.


class Refiner:
    def __init__(self, folder: ModelFolder, scorer: Scorer, finder: PathFinder) -> None:
        self._acoustic = folder.acoustic
        self._options = folder.feature_options
        self._finder = finder
        self._silent = silent_states(self._acoustic.compiler)
        self._counterparts = state_counterparts(folder, scorer)
        self.frame_seconds = self._options.frame_seconds
        self._frames_a_step = scorer.step / self.frame_seconds

    def refine(
        self, words: Sequence[Word], placed: Sequence[Placed], audio: Audio, evidence: StepEvidence, offset: float
    ) -> list[Placed]:
        """The `placed` words with their times in frames. `offset` is the time of `audio`'s start in seconds.

        The words keep their `fit`, which adapted Gaussians would flatter.
        """
        frames = self._acoustic.frames(compute_features(audio, self._options), self._options)
        count = round(len(evidence.scores) * self._frames_a_step)
        frames = np.pad(frames, ((0, max(count - len(frames), 0)), (0, 0)), "edge")[:count].astype(np.float32)
        unadapted = self._acoustic.hmms
        hmms = adapt(unadapted, self._boundaries(placed, frames).moments(unadapted), self._silent)
        joint = self._joint_evidence(evidence, hmms, frames)
        return self._boundaries(self._find_again(words, placed, joint, offset) or placed, frames).best(hmms)

    def _find_again(
        self, words: Sequence[Word], placed: Sequence[Placed], joint: StepEvidence, offset: float
    ) -> list[Placed]:
        """Speech that does not fit a word cannot choose among its readings, so such a word gets the likeliest."""
        earlier = {each.number: each for each in placed}
        unsure = {each.number for each, own in zip(placed, confidences(words, placed), strict=True) if own < TRUSTED}
        numbers = [number for number, word in enumerate(words) if number in earlier or word.may_be_unsaid]
        said = []
        for number, following in zip(numbers, [*numbers[1:], len(words)], strict=True):
            word = words[number]
            if following != number + 1:
                word = word._replace(closing=Break.SENTENCE)
            if number in unsure:
                word = word._replace(parts=[ways[:1] for ways in word.parts])
            said.append(word)
        again = []
        for each in self._finder.find(said, joint, REFINING, due=len(said), offset=offset):
            number = numbers[each.number]
            again.append(earlier.get(number, each)._replace(number=number, tokens=each.tokens))
        return again

    def _boundaries(self, placed: Sequence[Placed], frames: np.ndarray) -> Boundaries:
        ratio = self._frames_a_step
        in_frames = [
            word.with_units(lambda unit: unit._replace(start=round(unit.start * ratio), end=round(unit.end * ratio)))
            for word in placed
        ]
        return Boundaries(in_frames, frames, self._acoustic.compiler, self.frame_seconds)

    def _joint_evidence(self, evidence: StepEvidence, hmms: HmmSet, frames: np.ndarray) -> StepEvidence:
        """The Gaussians score the middle frame of each step."""
        middles = ((np.arange(len(evidence.scores)) + 0.5) * self._frames_a_step).astype(int)
        scores = gaussians.score_states(gaussians.pack(hmms), frames.take(middles, axis=0, mode="clip"))
        own = np.maximum.reduce([scores.take(states, axis=1) for states in self._counterparts.T])
        step = self._finder.step
        weight = _GAUSSIANS_SHARE * evidence.scale(step) / evidence._replace(lead=leads(own)).scale(step)
        joint = (1 - _GAUSSIANS_SHARE) * evidence.scores + weight * own
        return StepEvidence(joint - joint.max(axis=1, keepdims=True), leads(joint), evidence.is_speech)


def state_counterparts(folder: ModelFolder, scorer: Scorer) -> np.ndarray:
    """For each of the scorer's states, a row of the Gaussians' states in the same part of its unit."""
    found: dict[int, set[int]] = {}
    for unit, hmm in folder.acoustic.hmms.units.items():
        own = scorer.unit_states[unit]
        for place, state in enumerate(own):
            first = place * len(hmm.states) // len(own)
            last = math.ceil((place + 1) * len(hmm.states) / len(own))
            found.setdefault(state, set()).update(hmm.states[first:last])
    width = max(map(len, found.values()))
    silent = set(folder.acoustic.hmms.units[SILENCE].states)
    return np.array([np.resize(sorted(found.get(state, silent)), width) for state in range(scorer.state_count)])
