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
from syllakit.search.lattice import Lattice
from syllakit.signal.audio.activity import has_speech
from syllakit.signal.audio.blocks import FILE_BLOCK_SECONDS, BlockCutter
from syllakit.signal.audio.samples import Audio
from syllakit.tasks.common.alternatives import BEST_TEXT, Recognition, Request, with_lattice
from syllakit.tasks.common.results import Alternative, Transcript, transcript
from syllakit.tasks.common.sounds import Sound, SoundReader, name_of
from syllakit.tasks.transcription.loop import LoopRecogniser

if TYPE_CHECKING:
    from syllakit.tasks.phrase_recognition.lists import Phrase

Recogniser = Callable[[Sound, int | None], Recognition]  # From a recording, and the rate of an array.

_USUAL_PHRASES = 5  # How many of a list are given, unless a request says.
_MAX_WARNINGS = 5

log = logging.getLogger(__name__)


def make_recogniser(
    folder: ModelFolder,
    scorer: Scorer,
    sounds: SoundReader,
    phrases: Path | None,
    threshold: float | None,
    request: Request,
) -> Recogniser:
    """Whichever the model was trained for: of a list of `phrases`, of sentences, or of free syllables."""
    if isinstance(scorer, NeuralScorer) and scorer.network.has_onsets and (phrases or folder.find("phrases.txt")):
        return _of_phrases_by_network(folder, scorer, sounds, _read_list(folder, phrases), threshold, request)
    if threshold is not None:
        raise SyllakitError("--threshold is for a list of phrases under a Tamil model's network; leave it out")
    if "phrases" in folder.settings:
        return _of_phrases(folder, sounds, _read_list(folder, phrases), request)
    if phrases:
        remedy = "give tamil, a model from tamil_phrases, or one from tamil_lm --neural with --scorer neural"
        raise bad_file(folder.layers[0], f"does not recognise phrases; {remedy}")
    if "sentences" in folder.settings:
        return _of_sentences(folder, scorer, sounds, request)
    return _of_syllables(folder, scorer, sounds, request)


def _read_list(folder: ModelFolder, phrases: Path | None) -> list["Phrase"]:
    from syllakit.tasks.phrase_recognition.lists import homophones, read_phrases

    listed, skipped = read_phrases(phrases or folder.path("phrases.txt"), folder.language)
    for item, reason in skipped:
        log.warning(f"phrase skipped: {item}: {reason}")
    if phrases:
        for group in homophones(listed)[:_MAX_WARNINGS]:
            log.warning(f"these phrases sound the same to the model: {', '.join(phrase.text for phrase in group)}")
    return listed


def _phrase_count(request: Request) -> int:
    if request.lattice_beam is not None:
        raise SyllakitError("the lattice of a phrase list holds its n best; give --nbest in place of --lattice-beam")
    return request.nbest or _USUAL_PHRASES


def _phrase_recognition(text: str, best: list[Alternative], audio: Audio) -> Recognition:
    """Each phrase is one link of the lattice, which lasts for the whole recording."""
    heard = Transcript(text, alternatives=best, duration=round(audio.seconds, 3))
    choices = [(each.text, each.score) for each in best] if text else []
    return Recognition(heard, Lattice.of_choices(choices, 1), heard.duration)


def _of_phrases(folder: ModelFolder, sounds: SoundReader, phrases: list["Phrase"], request: Request) -> Recogniser:
    from syllakit.tasks.phrase_recognition.recogniser import PhraseRecogniser

    count = _phrase_count(request)
    recogniser = PhraseRecogniser(folder, phrases)

    def recognise(audio: Sound, rate: int | None) -> Recognition:
        with naming(name_of(audio)):
            whole = sounds.whole(audio, rate)
            best = recogniser.recognise(whole, count)
        return _phrase_recognition(best[0].text if best else "", best, whole)

    return recognise


def _of_phrases_by_network(
    folder: ModelFolder,
    scorer: NeuralScorer,
    sounds: SoundReader,
    phrases: list["Phrase"],
    threshold: float | None,
    request: Request,
) -> Recogniser:
    from syllakit.tasks.phrase_recognition.neural import NeuralPhraseRecogniser

    count = _phrase_count(request)
    overrides = {} if threshold is None else {"threshold": threshold}
    recogniser = NeuralPhraseRecogniser(folder, scorer, phrases, **overrides)

    def recognise(audio: Sound, rate: int | None) -> Recognition:
        whole = sounds.whole(audio, rate)
        text, best = recogniser.recognise(whole, count)
        return _phrase_recognition(text, best, whole)

    return recognise


def _of_sentences(folder: ModelFolder, scorer: Scorer, sounds: SoundReader, request: Request) -> Recogniser:
    from syllakit.tasks.sentence_recognition.hypothesis import Evidence
    from syllakit.tasks.sentence_recognition.recogniser import NEURAL_SEARCH, SentenceRecogniser

    recogniser = SentenceRecogniser(folder, NEURAL_SEARCH if isinstance(scorer, NeuralScorer) else None)
    step = folder.feature_options.frame_seconds
    if request.needs_lattice and not recogniser.makes_lattices:
        problem = f"its system, {recogniser.system}, weighs no words against each other"
        if request.lattice:
            raise bad_file(folder.layers[0], f"{problem}; for a lattice, choose a later one in its model.yaml")
        log.warning(f"this model gives no alternatives: {problem}")
        request = BEST_TEXT

    def recognise(audio: Sound, rate: int | None) -> Recognition:
        whole = sounds.whole(audio, rate)
        if not has_speech(whole):
            return Recognition(transcript([], step, whole.seconds))
        evidence = Evidence(whole, folder)
        lattice = None
        if request.needs_lattice:
            with naming(name_of(audio)):
                hypothesis, lattice = recogniser.recognise_with_lattice(evidence, request.size)
        else:
            (hypothesis,) = recogniser.recognise(evidence)
        words = [Segment(word.text, word.start, word.end) for word in hypothesis.words]
        heard = transcript(words, step, whole.seconds)
        return with_lattice(heard, lattice, step, request) if lattice else Recognition(heard)

    return recognise


def _of_syllables(folder: ModelFolder, scorer: Scorer, sounds: SoundReader, request: Request) -> Recogniser:
    loop = LoopRecogniser(folder, scorer)

    def recognise(audio: Sound, rate: int | None) -> Recognition:
        rate, pieces = sounds.blocks(audio, rate)
        cutter = BlockCutter(rate, scorer.rate, FILE_BLOCK_SECONDS)
        score = scorer.stream(whole=loop.hears_whole)
        spoken = []  # Whether each block has speech.

        def rows() -> Iterator[np.ndarray]:
            for block, is_last in cutter.cut_all(pieces):
                spoken.append(has_speech(Audio(block, scorer.rate)))
                yield score(block, is_last)

        lattice = None
        if request.needs_lattice:
            words, lattice = loop.decode_with_lattice(rows(), request.size)
        else:
            words = loop.decode(rows())
        if not any(spoken):
            return Recognition(transcript([], scorer.step, cutter.seconds))
        heard = transcript(words, scorer.step, cutter.seconds)
        return with_lattice(heard, lattice, scorer.step, request) if lattice else Recognition(heard)

    return recognise
