"""Cutting recordings into short sentences whose words are known: from a transcript, or as a model hears them."""

import zlib
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from syllakit.acoustics.model.folder import ModelFolder
from syllakit.acoustics.model.scorers import Scorer
from syllakit.errors import SyllakitError
from syllakit.signal.audio.activity import has_speech
from syllakit.signal.audio.blocks import FILE_BLOCK_SECONDS, BlockCutter
from syllakit.signal.audio.samples import FULL_SCALE, Audio
from syllakit.tasks.alignment.aligner import Aligner
from syllakit.tasks.alignment.cues import Cue
from syllakit.tasks.alignment.doubts import GUESSED_READING
from syllakit.tasks.common.results import Interval, intervals
from syllakit.tasks.common.sounds import SoundReader
from syllakit.tasks.transcription.loop import LoopRecogniser

_MAX_SECONDS = 12.0
_MARGIN_SECONDS = 1.0  # The most silence that is kept at each end.
_HELD_OUT_EVERY = 5
_MIN_SECONDS = 30.0  # Of all the sentences.


class Sentence(NamedTuple):
    audio: Audio
    words: list[str]  # Of the model's dictionary.


def total_seconds(sentences: Sequence[Sentence]) -> float:
    return sum(each.audio.seconds for each in sentences)


class Transcribed:
    """Leaves out the stretches where the text and the speech disagree."""

    def __init__(self, folder: ModelFolder, scorer: Scorer) -> None:
        self._aligner = Aligner(folder, scorer, SoundReader(folder.feature_options, scorer.rate))
        self._language = folder.language
        self._step = folder.feature_options.frame_seconds

    def sentences(self, audio: Audio, cues: Sequence[Cue]) -> list[Sentence]:
        one_voice = [cue._replace(speaker="", channel=None) for cue in cues]
        channels = self._aligner.follow(audio.samples / FULL_SCALE, one_voice, audio.rate)
        doubts = [each for each in self._aligner.describe(channels).warnings if each.kind != GUESSED_READING]
        words = []
        for placed in channels[0].followers[""].placed:
            if channels[0].followers[""].words[placed.number].parts:
                said = " ".join(self._language.word(token.sound[0]) for token in placed.tokens)
                words.append(Interval(said, placed.start * self._step, placed.end * self._step))
        sentences: list[Sentence] = []
        start = 0.0
        for end, resumed in [*sorted((each.start, each.end) for each in doubts), (audio.seconds, audio.seconds)]:
            sound = [word for word in words if start <= (word.start + word.end) / 2 < end]
            sentences += _cut(audio, sound, start, end)
            start = max(start, resumed)
        if doubts and not sentences:
            raise SyllakitError(doubts[0].message)
        return sentences


class Recognised:
    """Takes the words of a free loop for what was said."""

    def __init__(self, folder: ModelFolder, scorer: Scorer) -> None:
        self._loop = LoopRecogniser(folder, scorer)
        self._scorer = scorer

    def words(self, audio: Audio) -> list[Interval]:
        scorer = self._scorer
        score = scorer.stream(whole=self._loop.hears_whole)
        blocks = BlockCutter(audio.rate, scorer.rate, FILE_BLOCK_SECONDS).cut_all(iter([audio.samples]))
        return intervals(self._loop.decode(score(samples, last) for samples, last in blocks), scorer.step)

    def sentences(self, audio: Audio, cues: Sequence[Cue]) -> list[Sentence]:
        words = self.words(audio) if has_speech(audio) else []
        if not words:
            raise SyllakitError("no speech was heard in it")
        return list(_cut(audio, words, 0.0, audio.seconds))


def _cut(audio: Audio, words: Sequence[Interval], start: float, end: float) -> Iterator[Sentence]:
    """At the longest pauses, and among equals near the middle, until each part is short."""
    if not words:
        return
    start = max(start, words[0].start - _MARGIN_SECONDS)
    end = min(end, words[-1].end + _MARGIN_SECONDS)
    if end - start <= _MAX_SECONDS or len(words) == 1:
        yield Sentence(audio.between(start, end), [each for word in words for each in word.label.split()])
        return
    pauses = np.round([following.start - word.end for word, following in pairwise(words)], 2)
    place = max(range(len(pauses)), key=lambda place: (pauses[place], -abs(2 * place - len(pauses))))
    middle = words[place].end + pauses[place] / 2
    yield from _cut(audio, words[: place + 1], start, middle)
    yield from _cut(audio, words[place + 1 :], middle, end)


def hold_out(sentences: Sequence[Sentence]) -> tuple[list[Sentence], list[Sentence]]:
    """Those to learn from, and those to measure on. No text is among both, or learning it by heart would count."""
    texts = sorted({" ".join(each.words) for each in sentences}, key=lambda text: (zlib.crc32(text.encode()), text))
    seconds = total_seconds(sentences)
    if len(texts) < _HELD_OUT_EVERY or seconds < _MIN_SECONDS:
        raise SyllakitError(
            f"only {seconds:.0f} s in {len(texts)} different sentences can be used, "
            f"and {_MIN_SECONDS:.0f} s in {_HELD_OUT_EVERY} are the least; give a few minutes"
        )
    held = set(texts[_HELD_OUT_EVERY - 1 :: _HELD_OUT_EVERY])
    learnt = [each for each in sentences if " ".join(each.words) not in held]
    return learnt, [each for each in sentences if " ".join(each.words) in held]
