"""What a model says of a recording. Times are in seconds."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from syllakit.search.decoder import Segment

MAX_SECONDS = 1800  # Of a recording that is taken whole.


@dataclass(frozen=True)
class Interval:
    """A labelled stretch of a recording."""

    label: str
    start: float
    end: float


@dataclass(frozen=True)
class Alternative:
    """One of the n best. Phrases that sound alike have the same score. Only a network gives a `confidence`."""

    text: str
    score: float
    confidence: float | None = None  # The probability that this phrase was said.


@dataclass(frozen=True)
class Transcript:
    """What was heard: the timed words, or the n best of a phrase list.

    The text is empty without speech. It is also empty, beside the `alternatives`, if none of the phrases was said.
    """

    text: str
    words: list[Interval] = field(default_factory=list)
    alternatives: list[Alternative] = field(default_factory=list)
    duration: float = 0.0


@dataclass(frozen=True)
class Alignment:
    """The text's syllables or words, and the units of the model within them."""

    words: list[Interval]
    units: list[Interval]
    duration: float


def intervals(segments: Iterable["Segment"], step: float) -> list[Interval]:
    return [Interval(each.name, round(each.start * step, 3), round(each.end * step, 3)) for each in segments]


def transcript(words: Iterable["Segment"], step: float, duration: float) -> Transcript:
    timed = intervals(words, step)
    return Transcript(" ".join(word.label for word in timed), timed, duration=round(duration, 3))
