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
    """One of the n best. Those that sound alike have the same score.

    Only a network gives a `confidence`, and only for a phrase of a list. Any other text also has its timed `words`.
    """

    text: str
    score: float
    confidence: float | None = None  # The probability that this phrase was said.


@dataclass(frozen=True)
class WordsAlternative(Alternative):
    words: list[Interval] = field(default_factory=list)


@dataclass(frozen=True)
class Transcript:
    """What was heard: the timed words, with the n best if they were asked for; or the n best of a phrase list.

    The text is empty without speech. It is also empty, beside the `alternatives`, if none of the phrases was said.
    """

    text: str
    words: list[Interval] = field(default_factory=list)
    alternatives: list[Alternative] = field(default_factory=list)
    duration: float = 0.0


@dataclass(frozen=True, eq=False)
class ScoredInterval(Interval):
    """An interval with the probability that its label was said there. That has no part in comparing it."""

    confidence: float

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Interval):
            return NotImplemented
        return (self.label, self.start, self.end) == (other.label, other.start, other.end)

    __hash__ = Interval.__hash__


@dataclass(frozen=True)
class Doubt:
    """A place where an alignment should be checked.

    Its `kind` is `poor_fit`, `not_found`, `no_text`, `unknown_word` or `guessed_reading`.
    """

    kind: str
    start: float
    end: float
    text: str
    message: str


@dataclass(frozen=True)
class Alignment:
    """The text's syllables or words, and the units of the model within them.

    With several speakers, each list holds them all in order of time, and `speakers` has each one's own alignment.
    """

    words: list[Interval]  # Each is a `ScoredInterval`, except from a model of HTK's, which has no confidences.
    units: list[Interval]
    duration: float
    written: list[ScoredInterval] = field(default_factory=list)  # The words as they stand in the text.
    syllables: list[ScoredInterval] = field(default_factory=list)
    sentences: list[ScoredInterval] = field(default_factory=list)  # With their punctuation, and cut to fit a subtitle.
    confidence: float | None = None  # From 0 to 1.
    warnings: list[Doubt] = field(default_factory=list)
    speakers: dict[str, "Alignment"] = field(default_factory=dict)


def intervals(segments: Iterable["Segment"], step: float) -> list[Interval]:
    """From frames, which are `step` seconds apart."""
    return [Interval(each.name, round(each.start * step, 3), round(each.end * step, 3)) for each in segments]


def transcript(words: Iterable["Segment"], step: float, duration: float) -> Transcript:
    """Of words that are timed in frames, which are `step` seconds apart."""
    timed = intervals(words, step)
    return Transcript(" ".join(word.label for word in timed), timed, duration=round(duration, 3))
