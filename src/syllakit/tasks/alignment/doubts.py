"""Where an alignment should be checked: text and speech that disagree, and words that could not be read."""

import logging
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise
from pathlib import Path

import numpy as np

from syllakit.tasks.alignment.confidence import TRUSTED
from syllakit.tasks.alignment.script import Break, Word, text_of
from syllakit.tasks.alignment.tiers import Said, mean_confidence
from syllakit.tasks.common.results import Doubt

KINDS = POOR_FIT, NOT_FOUND, NO_TEXT, UNKNOWN_WORD, GUESSED_READING = (
    "poor_fit",
    "not_found",
    "no_text",
    "unknown_word",
    "guessed_reading",
)
_MIN_POOR_SYLLABLES, _POOR_CONFIDENCE = 4, 0.3  # For a part of a text that fits on the whole.
_MIN_SPEECH_SECONDS, _LONGEST_PAUSE_SECONDS = 1.0, 0.5  # Of speech without text.
_SHOWN_CHARACTERS, _LOGGED = 30, 10

log = logging.getLogger(__name__)


def text_doubts(words: Sequence[Word], said: Sequence[Said], duration: float) -> list[Doubt]:
    return [*_poor_fits(words, said), *_not_found(words, said, duration), *_unread(said)]


def _poor_fits(words: Sequence[Word], said: Sequence[Said]) -> Iterator[Doubt]:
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
        yield Doubt(
            POOR_FIT, run[0].start, run[-1].end, text, f"'{_short(text)}' does not fit the speech; check the text"
        )


def _not_found(words: Sequence[Word], said: Sequence[Said], duration: float) -> Iterator[Doubt]:
    """Each has the time between the words that were found on either side of it."""
    places = [(-1, 0.0, 0.0), *((each.number, each.start, each.end) for each in said), (len(words), duration, duration)]
    for (before, _, start), (after, end, _) in pairwise(places):
        if text := text_of(words[before + 1 : after]):
            yield Doubt(
                NOT_FOUND,
                start,
                end,
                text,
                f"'{_short(text)}' was not found in the speech, and has no times; check the text",
            )


def _unread(said: Sequence[Said]) -> Iterator[Doubt]:
    for _, word, start, end, _ in said:
        if not word.parts:
            problem = f"cannot pronounce '{_short(word.text)}', so it is aligned as unknown speech"
            yield Doubt(UNKNOWN_WORD, start, end, word.text, f"{problem}; give its reading in the lexicon")
        elif word.doubt:
            yield Doubt(GUESSED_READING, start, end, word.text, word.doubt)


def speech_without_text(is_speech: np.ndarray, step: float, said: Sequence[Said]) -> list[Doubt]:
    """Between the words of all the speakers of a channel."""
    free = is_speech.copy()
    for each in said:
        free[int(each.start / step) : int(each.end / step) + 1] = False
    steps = np.flatnonzero(free)
    words_before = np.sort([each.start for each in said]).searchsorted(steps * step)
    runs = np.split(
        steps, 1 + np.flatnonzero((np.diff(steps) * step > _LONGEST_PAUSE_SECONDS) | (np.diff(words_before) > 0))
    )
    message = "this speech or noise has no text; add any words that are missing"
    return [
        Doubt(NO_TEXT, round(float(run[0] * step), 3), round(float((run[-1] + 1) * step), 3), "", message)
        for run in runs
        if len(run) * step >= _MIN_SPEECH_SECONDS
    ]


def log_doubts(name: Path | str, doubts: Sequence[Doubt]) -> None:
    """The gravest few, in order of time."""
    gravest = sorted(doubts, key=lambda doubt: KINDS.index(doubt.kind))[:_LOGGED]
    for doubt in sorted(gravest, key=lambda doubt: doubt.start):
        log.warning(f"{name}: {doubt.start:.2f} to {doubt.end:.2f} s: {doubt.message}")
    if len(doubts) > _LOGGED:
        log.warning(f"{name}: {len(doubts) - _LOGGED} more warnings; --json and the TextGrid have them all")


def _short(text: str) -> str:
    text = " ".join(text.split())
    return text if len(text) <= _SHOWN_CHARACTERS else f"{text[:_SHOWN_CHARACTERS]}…"
