"""Where an alignment should be checked: text and speech that disagree, and words that could not be read."""

import logging
from collections.abc import Iterator, Sequence
from itertools import groupby
from pathlib import Path

import numpy as np

from syllakit.tasks.alignment.confidence import TRUSTED
from syllakit.tasks.alignment.script import Break, Word, text_of
from syllakit.tasks.alignment.timed_words import TimedWord, mean_confidence
from syllakit.tasks.common.results import Doubt

POOR_FIT = "poor_fit"
NOT_FOUND = "not_found"
NO_TEXT = "no_text"
UNKNOWN_WORD = "unknown_word"
GUESSED_READING = "guessed_reading"
KINDS = (POOR_FIT, NOT_FOUND, NO_TEXT, UNKNOWN_WORD, GUESSED_READING)  # The gravest first.
# For a part of a text that fits on the whole.
_MIN_POOR_SYLLABLES = 4
_POOR_CONFIDENCE = 0.3
# Of speech without text.
_MIN_SPEECH_SECONDS = 1.0
_LONGEST_PAUSE_SECONDS = 0.5
_SHOWN_CHARACTERS = 30
_LOGGED = 10

log = logging.getLogger(__name__)


def text_doubts(words: Sequence[Word], said: Sequence[TimedWord], duration: float) -> list[Doubt]:
    """The warnings about one speaker's `words`, of which those in `said` were found."""
    return [*_poor_fits(words, said), *_not_found(words, said, duration), *_unread(said)]


def _poor_fits(words: Sequence[Word], said: Sequence[TimedWord]) -> Iterator[Doubt]:
    """A single short word is often swallowed, so it counts only if it is a whole sentence."""
    known = [each for each in said if each.word.parts]
    runs = [list(run) for is_poor, run in groupby(known, lambda each: each.confidence < _POOR_CONFIDENCE) if is_poor]
    openings = {0, *(number for number, word in enumerate(words, 1) if word.closing == Break.SENTENCE)}
    runs = [
        run
        for run in runs
        if sum(each.word.syllables for each in run) >= _MIN_POOR_SYLLABLES
        or {run[0].number, run[-1].number + 1} <= openings
    ]
    if known and mean_confidence(known) < TRUSTED:
        runs = [list(said)]
    for run in runs:
        text = text_of([each.word for each in run])
        message = f"'{_short(text)}' does not fit the speech; check the text"
        yield Doubt(POOR_FIT, run[0].start, run[-1].end, text, message)


def _not_found(words: Sequence[Word], said: Sequence[TimedWord], duration: float) -> Iterator[Doubt]:
    """Each has the time between the words that were found on either side of it."""
    first_missing = 0
    start = 0.0
    for each in [*said, None]:
        missing = words[first_missing : each.number] if each else words[first_missing:]
        if text := text_of(missing):
            message = f"'{_short(text)}' was not found in the speech, and has no times; check the text"
            yield Doubt(NOT_FOUND, start, each.start if each else duration, text, message)
        if each:
            first_missing = each.number + 1
            start = each.end


def _unread(said: Sequence[TimedWord]) -> Iterator[Doubt]:
    for each in said:
        word = each.word
        if not word.parts:
            problem = f"cannot pronounce '{_short(word.text)}', so it is aligned as unknown speech"
            yield Doubt(UNKNOWN_WORD, each.start, each.end, word.text, f"{problem}; give its reading in the lexicon")
        elif word.doubt:
            yield Doubt(GUESSED_READING, each.start, each.end, word.text, word.doubt)


def speech_without_text(is_speech: np.ndarray, step: float, said: Sequence[TimedWord]) -> list[Doubt]:
    """The long stretches of speech that no word of any of a channel's speakers covers.

    `is_speech` has a value every `step` seconds.
    """
    free = is_speech.copy()
    for each in said:
        free[int(each.start / step) : int(each.end / step) + 1] = False
    steps = np.flatnonzero(free)
    words_before = np.sort([each.start for each in said]).searchsorted(steps * step)
    follows_pause = np.diff(steps) * step > _LONGEST_PAUSE_SECONDS
    follows_word = np.diff(words_before) > 0
    runs = np.split(steps, 1 + np.flatnonzero(follows_pause | follows_word))
    message = "this speech or noise has no text; add any words that are missing"
    return [
        Doubt(NO_TEXT, round(float(run[0] * step), 3), round(float((run[-1] + 1) * step), 3), "", message)
        for run in runs
        if len(run) * step >= _MIN_SPEECH_SECONDS
    ]


def log_doubts(name: Path | str, doubts: Sequence[Doubt]) -> None:
    """Log the gravest few in order of time, under the recording's `name`."""
    gravest = sorted(doubts, key=lambda doubt: KINDS.index(doubt.kind))[:_LOGGED]
    for doubt in sorted(gravest, key=lambda doubt: doubt.start):
        log.warning(f"{name}: {doubt.start:.2f} to {doubt.end:.2f} s: {doubt.message}")
    if len(doubts) > _LOGGED:
        log.warning(f"{name}: {len(doubts) - _LOGGED} more warnings; --json and the TextGrid have them all")


def _short(text: str) -> str:
    text = " ".join(text.split())
    return text if len(text) <= _SHOWN_CHARACTERS else f"{text[:_SHOWN_CHARACTERS]}…"
