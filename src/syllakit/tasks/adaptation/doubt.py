"""How unsure a network is of a voice, told without transcripts.

Its words change when the speech is slightly warped, about three quarters as often as they are wrong.
"""

from collections.abc import Sequence

from syllakit.acoustics.model.folder import ModelFolder
from syllakit.acoustics.model.scorers import NeuralScorer
from syllakit.acoustics.neural.inputs import warp_spectrum
from syllakit.tasks.adaptation.recognition import accuracy, free_loop
from syllakit.tasks.adaptation.sentences import Sentence, total_seconds

_HEARINGS = ((-0.06, 0), (0.06, 1))  # A warp, and the frames by which the steps are shifted.
_ENOUGH_SECONDS = 180.0
_FULL_DOUBT = 25.0  # Percent of the words.
_LEAST_DOUBT = 0.1


def measure_doubt(folder: ModelFolder, scorer: NeuralScorer, sentences: Sequence[Sentence]) -> float:
    """Up to 1, for a network that gets a third of the words wrong, or more."""
    loop = free_loop(folder, scorer)
    every = max(round(total_seconds(sentences) / _ENOUGH_SECONDS), 1)
    heard: list[list[list[str]]] = [[] for _ in _HEARINGS]
    for audio, _ in sentences[::every]:
        frames = scorer.frame_stream()(audio.at_rate(scorer.rate).samples, True)
        for own, (warp, shift) in zip(heard, _HEARINGS, strict=True):
            rows = scorer.score_frames(warp_spectrum(frames[shift:], warp), whole=False)
            own.append([word.name for word in loop.decode([rows])])
    changed = 100 - accuracy(folder, *heard)
    return min(max(changed / _FULL_DOUBT, _LEAST_DOUBT), 1.0)
