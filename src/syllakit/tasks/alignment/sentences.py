"""Grouping timed words into sentences that are short enough for subtitles."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from unicodedata import east_asian_width

from syllakit.tasks.alignment.script import Break, Word, text_of
from syllakit.tasks.alignment.timed_words import TimedWord, mean_confidence
from syllakit.tasks.common.results import ScoredInterval

_SUBTITLE_SECONDS = 7.0
_SUBTITLE_COLUMNS = 64
_SUBTITLE_PAUSE = 1.5
# In seconds of pause, for where a subtitle is cut.
_BREAK_WORTH = {Break.NONE: 0.0, Break.CLAUSE: 0.5, Break.SENTENCE: 1.0}
_EVENNESS_WORTH = 0.3


def sentences_of(said: Sequence[TimedWord]) -> list[ScoredInterval]:
    """A sentence also ends where words were not found."""
    sentences = [[said[0]]] if said else []
    for before, each in pairwise(said):
        if before.number + 1 != each.number or _ends_subtitle(before.word):
            sentences.append([])
        sentences[-1].append(each)
    return [_as_interval(part) for sentence in sentences for part in _subtitles(sentence)]


def _as_interval(said: Sequence[TimedWord]) -> ScoredInterval:
    text = text_of([each.word for each in said])
    return ScoredInterval(" ".join(text.split()), said[0].start, said[-1].end, mean_confidence(said))


def _ends_subtitle(word: Word) -> bool:
    """A cue that has times stays whole."""
    return word.ends_cue if word.hint else word.closing == Break.SENTENCE


def _subtitles(sentence: list[TimedWord]) -> Iterator[list[TimedWord]]:
    """Cut at pauses and commas, near the middle, until each part can be read."""
    waiting = [sentence]
    while waiting:
        own = waiting.pop()
        pauses = [following.start - each.end for each, following in pairwise(own)]
        columns = sum(_columns(character) for each in own for character in each.word.shown)
        is_short = own[-1].end - own[0].start <= _SUBTITLE_SECONDS and columns <= _SUBTITLE_COLUMNS
        if not pauses or (is_short and max(pauses) <= _SUBTITLE_PAUSE):
            yield own
            continue
        worths = []
        for count, pause in enumerate(pauses, 1):
            unevenness = abs(2 * count / len(own) - 1)
            worths.append(pause + _BREAK_WORTH[own[count - 1].word.closing] - _EVENNESS_WORTH * unevenness)
        cut = 1 + worths.index(max(worths))
        waiting += [own[cut:], own[:cut]]


def _columns(character: str) -> int:
    return 2 if east_asian_width(character) in ("W", "F") else 1
