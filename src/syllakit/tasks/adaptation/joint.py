"""Better guesses at the words than an unsure network makes: from its scores and those of adapted Gaussians together.

The two err in different places. A network learns next to nothing from its own guesses, and much from these.
"""

from collections.abc import Sequence

import numpy as np

from syllakit.acoustics.model.folder import ModelFolder
from syllakit.acoustics.model.scorers import GaussianScorer, NeuralScorer
from syllakit.signal.features.frontend import compute_features
from syllakit.tasks.adaptation.recognition import Recogniser
from syllakit.tasks.adaptation.sentences import Sentence
from syllakit.tasks.alignment.refiner import state_counterparts
from syllakit.tasks.transcription.loop import LoopRecogniser

_GAUSSIANS_WEIGHT = 0.2
_LEAST_AGREEMENT = 40.0  # Percent of the network's words.
_PLACES = np.array([1, 3, 5]) / 6  # Within a step of the network, of the frames whose scores are averaged.


def gaussians_can_help(folder: ModelFolder, scorer: NeuralScorer, guessed: Sequence[Sentence]) -> bool:
    """Not if they hear the speaker poorly, nor with phonemes, which only a language model guesses well."""
    if scorer.network.has_onsets:
        return False
    return Recogniser(folder, GaussianScorer(folder)).accuracy(guessed) >= _LEAST_AGREEMENT


def recognise_jointly(
    folder: ModelFolder, scorer: NeuralScorer, sentences: Sequence[Sentence], doubt: float
) -> list[Sentence]:
    """The same sentences with new words. The Gaussians count by the network's `doubt`, as they mislead a sure one."""
    loop = LoopRecogniser(folder, scorer)
    counterparts = state_counterparts(folder, scorer)
    options = folder.feature_options
    relabelled = []
    for audio, _ in sentences:
        scores = scorer.score_audio(audio)[:, : scorer.state_count]
        by_frame = folder.acoustic.score(folder.acoustic.frames(compute_features(audio, options), options))
        by_frame = by_frame[:, counterparts].max(axis=2)
        frames = (np.arange(len(scores))[:, None] + _PLACES) * scorer.step / options.frame_seconds
        by_step = by_frame.take(frames.astype(int), axis=0, mode="clip").mean(axis=1)
        words = loop.decode([scores + doubt * _GAUSSIANS_WEIGHT * by_step])
        relabelled.append(Sentence(audio, [word.name for word in words]))
    return relabelled
