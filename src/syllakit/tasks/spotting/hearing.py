"""A closer look at the tones of a match, which each scorer takes in its own way."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from syllakit.search.decoder import Segment
from syllakit.search.spotting import Match
from syllakit.signal.pitch.rapt import PitchTrack
from syllakit.tasks.spotting.lists import Keyword


class Context(NamedTuple):
    """What lies round the matches of a block."""

    rows: np.ndarray  # The latest rows of scores.
    first_row: int
    fillers: Callable[[], list[Segment]]
    pitch: Callable[[], tuple[PitchTrack, int]] | None  # A track, and the row at which it starts.


class Hearing(NamedTuple):
    """A closer look at one match."""

    tones: list[int | None]
    tone_score: float = 0.0
    added: float = 0.0  # The part of it that the search has not counted. It does not decide which ten are kept.
    tone_fits: Sequence[float] = ()  # For each token, the log probability of its tone.


Listener = Callable[[Keyword, Match], Hearing]


def earlier_by(segments: Sequence[Segment], frames: int) -> list[Segment]:
    return [each._replace(start=each.start - frames, end=each.end - frames) for each in segments]
