"""From a recording to its transcript: as free syllables, as one phrase of a list, or as words."""

import logging
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

from syllakit.audio.activity import has_speech
from syllakit.audio.blocks import BlockCutter
from syllakit.audio.read import Audio
from syllakit.errors import bad_file, naming
from syllakit.model.folder import ModelFolder
from syllakit.model.loop import LoopRecogniser
from syllakit.model.results import Transcript, transcript
from syllakit.model.scorers import Scorer
from syllakit.model.sounds import FILE_BLOCK_SECONDS, Sound, SoundReader, name_of
from syllakit.search.decoder import Segment

Recogniser = Callable[[Sound, int | None], Transcript]

_MAX_WARNINGS = 5

log = logging.getLogger(__name__)


def make_recogniser(
    folder: ModelFolder, scorer: Scorer, sounds: SoundReader, phrases: Path | None, nbest: int
) -> Recogniser:
    """Whichever the model was trained for."""
    if "phrases" in folder.settings:
        return _of_phrases(folder, sounds, phrases, nbest)
    if phrases:
        raise bad_file(folder.layers[0], "does not recognise phrases; give a model from tamil_phrases")
    return _of_sentences(folder, sounds) if "sentences" in folder.settings else _of_syllables(folder, scorer, sounds)


def _of_phrases(folder: ModelFolder, sounds: SoundReader, phrases: Path | None, nbest: int) -> Recogniser:
    from syllakit.phrases.lists import homophones, read_phrases
    from syllakit.phrases.recogniser import PhraseRecogniser

    listed, skipped = read_phrases(phrases or folder.path("phrases.txt"), folder.language)
    for item, reason in skipped:
        log.warning(f"phrase skipped: {item}: {reason}")
    for group in homophones(listed)[:_MAX_WARNINGS] if phrases else []:
        log.warning(f"these phrases have the same syllable classes: {', '.join(phrase.text for phrase in group)}")
    recogniser = PhraseRecogniser(folder, listed)

    def recognise(audio: Sound, rate: int | None) -> Transcript:
        with naming(name_of(audio)):
            best = recogniser.recognise(whole := sounds.whole(audio, rate), nbest)
        return Transcript(best[0].text if best else "", alternatives=best, duration=round(whole.seconds, 3))

    return recognise


def _of_sentences(folder: ModelFolder, sounds: SoundReader) -> Recogniser:
    from syllakit.sentences.hypothesis import Evidence
    from syllakit.sentences.recogniser import SentenceRecogniser

    recogniser, step = SentenceRecogniser(folder), folder.feature_options.frame_seconds

    def recognise(audio: Sound, rate: int | None) -> Transcript:
        whole = sounds.whole(audio, rate)
        heard = recogniser.recognise(Evidence(whole, folder))[0].words if has_speech(whole) else []
        return transcript((Segment(word.text, word.start, word.end) for word in heard), step, whole.seconds)

    return recognise


def _of_syllables(folder: ModelFolder, scorer: Scorer, sounds: SoundReader) -> Recogniser:
    loop = LoopRecogniser(folder, scorer)

    def recognise(audio: Sound, rate: int | None) -> Transcript:
        rate, pieces = sounds.blocks(audio, rate)
        cutter, score, spoken = BlockCutter(rate, scorer.rate, FILE_BLOCK_SECONDS), scorer.stream(), []

        def rows() -> Iterator[np.ndarray]:
            for block, is_last in cutter.cut_all(pieces):
                spoken.append(has_speech(Audio(block, scorer.rate)))
                yield score(block, is_last)

        words = loop.decode(rows())
        return transcript(words if any(spoken) else [], scorer.step, cutter.seconds)

    return recognise
