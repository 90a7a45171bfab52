"""Written words with their times in seconds."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from syllakit.tasks.alignment.script import Word


class TimedWord(NamedTuple):
    number: int  # Among the speaker's words.
    word: Word
    start: float
    end: float
    confidence: float


def mean_confidence(said: Sequence[TimedWord]) -> float:
    """By syllable, over the words that can be pronounced."""
    known = [each for each in said if each.word.parts]
    total = sum(each.confidence * each.word.syllables for each in known)
    return round(total / max(sum(each.word.syllables for each in known), 1), 3)


def with_unsaid(said: Sequence[TimedWord], words: Sequence[Word]) -> Iterator[TimedWord]:
    """Add the words that merge into a neighbour, as 儿 may. They take no time beside it."""
    end = 0  # Of the words that have been given.
    for place, each in enumerate(said):
        first = each.number
        while first > end and words[first - 1].may_be_unsaid:
            first -= 1
        next_said = said[place + 1].number if place + 1 < len(said) else len(words)
        end = each.number + 1
        while end < next_said and words[end].may_be_unsaid:
            end += 1
        for number in range(first, each.number):
            yield TimedWord(number, words[number], each.start, each.start, each.confidence)
        yield each
        for number in range(each.number + 1, end):
            yield TimedWord(number, words[number], each.end, each.end, each.confidence)
