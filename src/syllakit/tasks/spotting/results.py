"""What spotting finds. Times are in seconds."""

from dataclasses import dataclass

MAX_OVERLAP = 0.065  # Of two hits: the few frames to which a boundary is certain.


@dataclass(frozen=True)
class Syllable:
    """A syllable of a keyword, in the tone that was expected."""

    syllable: str
    start: float
    end: float
    heard_tone: int | None = None


@dataclass(frozen=True)
class Candidate:
    """A place where a keyword may have been said. `score` is the sum of the three parts."""

    keyword: str
    id: str
    score: float
    confidence: float
    start: float
    end: float
    acoustic_score: float
    duration_score: float
    tone_score: float
    syllables: list[Syllable]


@dataclass(frozen=True)
class Spotting:
    """The best candidates, best first, and every occurrence above its threshold, in order of time."""

    candidates: list[Candidate]
    hits: list[Candidate]
    duration: float = 0.0
