"""Opening the network's phrase recogniser in a job."""

from pathlib import Path

from syllakit.lang.language import Language
from syllakit.model.folder import ModelFolder
from syllakit.model.scorers import NeuralScorer
from syllakit.phrases.lists import Phrase, read_phrases
from syllakit.phrases.neural import NeuralPhraseRecogniser


def load_recogniser(
    layers: tuple[Path, ...], phrases: Path, overrides: tuple[tuple[str, float], ...] = ()
) -> tuple[Language, list[Phrase], NeuralPhraseRecogniser]:
    model = ModelFolder(layers).for_network()
    listed = read_phrases(phrases, model.language)[0]
    return model.language, listed, NeuralPhraseRecogniser(model, NeuralScorer(model), listed, **dict(overrides))
