"""Opening the network's phrase recogniser in a job."""

from pathlib import Path
from typing import NamedTuple

from syllakit.acoustics.model.folder import ModelFolder
from syllakit.acoustics.model.scorers import NeuralScorer
from syllakit.language.language import Language
from syllakit.tasks.phrase_recognition.lists import Phrase, read_phrases
from syllakit.tasks.phrase_recognition.neural import NeuralPhraseRecogniser


class PhraseTask(NamedTuple):
    language: Language
    phrases: list[Phrase]
    recogniser: NeuralPhraseRecogniser


def load_task(layers: tuple[Path, ...], phrases: Path, beam: float | None = None) -> PhraseTask:
    """The recogniser of a model for the list in `phrases`. Without a `beam`, it has the model's own."""
    model = ModelFolder(layers).for_network()
    listed, _ = read_phrases(phrases, model.language)
    overrides = {} if beam is None else {"beam": beam}
    return PhraseTask(model.language, listed, NeuralPhraseRecogniser(model, NeuralScorer(model), listed, **overrides))
