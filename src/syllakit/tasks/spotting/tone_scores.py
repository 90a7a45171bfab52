"""The tone scores of a match, which each scorer finds in its own way."""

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
    fillers: Callable[[], list[Segment]]  # The syllables of the best path without a keyword.
    pitch: Callable[[], tuple[PitchTrack, int]] | None  # A track, and the row at which it starts.


class ToneScores(NamedTuple):
    """How well the tones of one match fit those of its keyword."""

    heard: list[int | None]  # For each token, the likeliest tone.
    score: float = 0.0
    added: float = 0.0  # The part of it that the search has not counted. It does not decide which ten are kept.
    log_probabilities: Sequence[float] = ()  # For each token, of its expected tone.


ToneScorer = Callable[[Keyword, Match], ToneScores]


def earlier_by(segments: Sequence[Segment], frames: int) -> list[Segment]:
    return [Segment(each.name, each.start - frames, each.end - frames, each.score) for each in segments]
