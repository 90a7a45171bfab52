"""From a recording to its transcript: as free syllables, as one phrase of a list, or as words."""

import logging
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from syllakit.acoustics.model.folder import ModelFolder
from syllakit.acoustics.model.scorers import NeuralScorer, Scorer
from syllakit.errors import SyllakitError, bad_file, naming
from syllakit.search.decoder import Segment
from syllakit.signal.audio.activity import has_speech
from syllakit.signal.audio.blocks import FILE_BLOCK_SECONDS, BlockCutter
from syllakit.signal.audio.samples import Audio
from syllakit.tasks.common.results import Transcript, transcript
from syllakit.tasks.common.sounds import Sound, SoundReader, name_of
from syllakit.tasks.transcription.loop import LoopRecogniser

if TYPE_CHECKING:
    from syllakit.tasks.phrase_recognition.lists import Phrase

Recogniser = Callable[[Sound, int | None], Transcript]

_MAX_WARNINGS = 5

log = logging.getLogger(__name__)


def make_recogniser(
    folder: ModelFolder, scorer: Scorer, sounds: SoundReader, phrases: Path | None, nbest: int, threshold: float | None
) -> Recogniser:
    """Whichever the model was trained for."""
    if isinstance(scorer, NeuralScorer) and scorer.network.has_onsets and (phrases or folder.find("phrases.txt")):
        return _of_phrases_by_network(folder, scorer, sounds, _read_list(folder, phrases), nbest, threshold)
    if threshold is not None:
        raise SyllakitError("--threshold is for a list of phrases under a Tamil model's network; leave it out")
    if "phrases" in folder.settings:
        return _of_phrases(folder, sounds, _read_list(folder, phrases), nbest)
    if phrases:
        remedy = "give tamil, a model from tamil_phrases, or one from tamil_lm --neural with --scorer neural"
        raise bad_file(folder.layers[0], f"does not recognise phrases; {remedy}")
    if "sentences" in folder.settings:
        return _of_sentences(folder, scorer, sounds)
    return _of_syllables(folder, scorer, sounds)


def _read_list(folder: ModelFolder, phrases: Path | None) -> list["Phrase"]:
    from syllakit.tasks.phrase_recognition.lists import homophones, read_phrases

    listed, skipped = read_phrases(phrases or folder.path("phrases.txt"), folder.language)
    for item, reason in skipped:
        log.warning(f"phrase skipped: {item}: {reason}")
    for group in homophones(listed)[:_MAX_WARNINGS] if phrases else []:
        log.warning(f"these phrases sound the same to the model: {', '.join(phrase.text for phrase in group)}")
    return listed


def _of_phrases(folder: ModelFolder, sounds: SoundReader, phrases: list["Phrase"], nbest: int) -> Recogniser:
    from syllakit.tasks.phrase_recognition.recogniser import PhraseRecogniser

    recogniser = PhraseRecogniser(folder, phrases)

    def recognise(audio: Sound, rate: int | None) -> Transcript:
        with naming(name_of(audio)):
            best = recogniser.recognise(whole := sounds.whole(audio, rate), nbest)
        return Transcript(best[0].text if best else "", alternatives=best, duration=round(whole.seconds, 3))

    return recognise


def _of_phrases_by_network(
    folder: ModelFolder,
    scorer: NeuralScorer,
    sounds: SoundReader,
    phrases: list["Phrase"],
    nbest: int,
    threshold: float | None,
) -> Recogniser:
    from syllakit.tasks.phrase_recognition.neural import NeuralPhraseRecogniser

    overrides = {} if threshold is None else {"threshold": threshold}
    recogniser = NeuralPhraseRecogniser(folder, scorer, phrases, **overrides)

    def recognise(audio: Sound, rate: int | None) -> Transcript:
        whole = sounds.whole(audio, rate)
        text, best = recogniser.recognise(whole, nbest)
        return Transcript(text, alternatives=best, duration=round(whole.seconds, 3))

    return recognise


def _of_sentences(folder: ModelFolder, scorer: Scorer, sounds: SoundReader) -> Recogniser:
    from syllakit.tasks.sentence_recognition.hypothesis import Evidence
    from syllakit.tasks.sentence_recognition.recogniser import NEURAL_SEARCH, SentenceRecogniser

    recogniser = SentenceRecogniser(folder, NEURAL_SEARCH if isinstance(scorer, NeuralScorer) else None)
    step = folder.feature_options.frame_seconds

    def recognise(audio: Sound, rate: int | None) -> Transcript:
        whole = sounds.whole(audio, rate)
        heard = recogniser.recognise(Evidence(whole, folder))[0].words if has_speech(whole) else []
        return transcript((Segment(word.text, word.start, word.end) for word in heard), step, whole.seconds)

    return recognise


def _of_syllables(folder: ModelFolder, scorer: Scorer, sounds: SoundReader) -> Recogniser:
    loop = LoopRecogniser(folder, scorer)

    def recognise(audio: Sound, rate: int | None) -> Transcript:
        rate, pieces = sounds.blocks(audio, rate)
        cutter, score, spoken = (
            BlockCutter(rate, scorer.rate, FILE_BLOCK_SECONDS),
            scorer.stream(whole=loop.hears_whole),
            [],
        )

        def rows() -> Iterator[np.ndarray]:
            for block, is_last in cutter.cut_all(pieces):
                spoken.append(has_speech(Audio(block, scorer.rate)))
                yield score(block, is_last)

        words = loop.decode(rows())
        return transcript(words if any(spoken) else [], scorer.step, cutter.seconds)

    return recognise
