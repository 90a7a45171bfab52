"""Cutting recordings into short sentences whose words are known, and holding some of them out."""

import zlib
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from syllakit.acoustics.model.folder import ModelFolder
from syllakit.base.htk.dictionary import Dictionary
from syllakit.errors import SyllakitError
from syllakit.language.symbols import SHORT_PAUSE
from syllakit.signal.audio.samples import FULL_SCALE, Audio
from syllakit.tasks.alignment.aligner import Aligner
from syllakit.tasks.alignment.cues import Cue
from syllakit.tasks.alignment.doubts import GUESSED_READING
from syllakit.tasks.common.results import Interval

_SHORTEST_SECONDS, _LONGEST_SECONDS = 0.15, 12.0  # Of a sentence.
_MARGIN_SECONDS = 1.0  # The most silence that is kept at each end.
_HELD_OUT_EVERY = 5
_LEAST_SHARE, _GREATEST_SHARE = 0.15, 0.5  # Of the time, that is held out.
_MIN_SECONDS = 30.0  # Of all the sentences.


class Sentence(NamedTuple):
    audio: Audio
    words: list[str]  # Of the model's dictionary.


def total_seconds(sentences: Sequence[Sentence]) -> float:
    return sum(each.audio.seconds for each in sentences)


def units_of(words: Iterable[str], dictionary: Dictionary) -> list[str]:
    """Those of each word's first pronunciation, without pauses."""
    return [unit for word in words for unit in dictionary[word][0].units if unit != SHORT_PAUSE]


def aligned_sentences(aligner: Aligner, folder: ModelFolder, audio: Audio, cues: Sequence[Cue]) -> list[Sentence]:
    """Without the stretches where the text and the speech disagree."""
    one_voice = [cue._replace(speaker="", channel=None) for cue in cues]
    (channel,) = aligner.follow(audio.samples / FULL_SCALE, one_voice, audio.rate)
    (follower,) = channel.followers.values()
    step = folder.feature_options.frame_seconds
    words = []
    for placed in follower.placed:
        if follower.words[placed.number].parts:
            label = " ".join(folder.language.word(token.sound[0]) for token in placed.tokens)
            words.append(Interval(label, placed.start * step, placed.end * step))

    doubts = [each for each in aligner.describe([channel]).warnings if each.kind != GUESSED_READING]
    gaps = sorted((each.start, each.end) for each in doubts)
    sentences: list[Sentence] = []
    start = 0.0
    for gap_start, gap_end in [*gaps, (audio.seconds, audio.seconds)]:
        between = [word for word in words if start <= (word.start + word.end) / 2 < gap_start]
        sentences += cut_sentences(audio, between, start, gap_start)
        start = max(start, gap_end)
    if doubts and not sentences:
        raise SyllakitError(doubts[0].message)
    return sentences


def cut_sentences(audio: Audio, words: Sequence[Interval], start: float, end: float) -> Iterator[Sentence]:
    """Between two times: at the longest pauses, and among equals near the middle, until each part is short."""
    if not words or end - start < _SHORTEST_SECONDS:
        return
    start = max(start, words[0].start - _MARGIN_SECONDS)
    end = min(end, words[-1].end + _MARGIN_SECONDS)
    if end - start <= _LONGEST_SECONDS or len(words) == 1:
        yield Sentence(audio.between(start, end), [each for word in words for each in word.label.split()])
        return
    pauses = np.round([following.start - word.end for word, following in pairwise(words)], 2)
    place = max(range(len(pauses)), key=lambda place: (pauses[place], -abs(2 * place - len(pauses))))
    middle = words[place].end + pauses[place] / 2
    yield from cut_sentences(audio, words[: place + 1], start, middle)
    yield from cut_sentences(audio, words[place + 1 :], middle, end)


def hold_out(sentences: Sequence[Sentence]) -> tuple[list[Sentence], list[Sentence]]:
    """Those to learn from, and those to measure on. No text is among both, or learning it by heart would count."""
    lengths: dict[tuple[str, ...], float] = defaultdict(float)
    for audio, words in sentences:
        lengths[tuple(words)] += audio.seconds
    seconds = total_seconds(sentences)
    if len(lengths) < _HELD_OUT_EVERY or seconds < _MIN_SECONDS:
        raise SyllakitError(
            f"only {seconds:.0f} s in {len(lengths)} different sentences can be used, "
            f"and {_MIN_SECONDS:.0f} s in {_HELD_OUT_EVERY} are the least; give a few minutes"
        )
    texts = sorted(lengths, key=lambda words: zlib.crc32(" ".join(words).encode()))
    held: set[tuple[str, ...]] = set()
    share = 0.0
    regular = texts[_HELD_OUT_EVERY - 1 :: _HELD_OUT_EVERY]
    for text in dict.fromkeys([*regular, *texts]):  # The others make up for short ones.
        if (text in regular or share < _LEAST_SHARE) and share + lengths[text] / seconds <= _GREATEST_SHARE:
            held.add(text)
            share += lengths[text] / seconds
    if share < _LEAST_SHARE:
        raise SyllakitError("nearly all of the speech is one sentence, so too little can be held out; give others too")
    learnt = [each for each in sentences if tuple(each.words) not in held]
    return learnt, [each for each in sentences if tuple(each.words) in held]
