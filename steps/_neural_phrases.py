"""Opening the network's phrase recogniser in a job."""

from pathlib import Path

from syllakit.acoustics.model.folder import ModelFolder
from syllakit.acoustics.model.scorers import NeuralScorer
from syllakit.language.language import Language
from syllakit.tasks.phrase_recognition.lists import Phrase, read_phrases
from syllakit.tasks.phrase_recognition.neural import NeuralPhraseRecogniser


def load_recogniser(
    layers: tuple[Path, ...], phrases: Path, overrides: tuple[tuple[str, float], ...] = ()
) -> tuple[Language, list[Phrase], NeuralPhraseRecogniser]:
    model = ModelFolder(layers).for_network()
    listed = read_phrases(phrases, model.language)[0]
    return model.language, listed, NeuralPhraseRecogniser(model, NeuralScorer(model), listed, **dict(overrides))
