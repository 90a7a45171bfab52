"""The best occurrence of each of the best ids.

Most word ends are turned down by their score alone. A confidence is dear, and is found only once it is asked for.
"""

from collections.abc import Callable
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from syllakit.search.spotting import KeywordPaths, Match, best_of_each
from syllakit.tasks.spotting.lists import Keyword
from syllakit.tasks.spotting.results import Candidate
from syllakit.tasks.spotting.spotter import Spotter
from syllakit.tasks.spotting.tone_scores import Context, ToneScorer

_LOOKS_A_PLACE = 5  # Word ends of a block that are looked at, for each place among the candidates.


class _Offer(NamedTuple):
    """The best word ends of a block."""

    word_ends: np.ndarray
    score_tones: ToneScorer
    context: Context


class _Ranked(NamedTuple):
    score: float  # Before any rescoring by tones.
    candidate: Callable[[], Candidate]


class Ranking:
    def __init__(self, spotter: Spotter, paths: KeywordPaths, has_speech: Callable[[float, float], bool]) -> None:
        self._spotter = spotter
        self._paths = paths
        self._has_speech = has_speech
        self._places = spotter.settings.candidates
        self._best: dict[str, _Ranked] = {}  # By id, best first.
        self._offers: list[_Offer] = []
        self.least = -np.inf if self._places else np.inf  # What a new id must beat.

    @property
    def candidates(self) -> list[Candidate]:
        return sorted((ranked.candidate() for ranked in self._best.values()), key=lambda each: -each.score)

    def offer(self, word_ends: np.ndarray, score_tones: ToneScorer, context: Context) -> None:
        """A block's settled word ends. The more blocks wait for `decide`, the fewer of them need to be traced back."""
        self._offers.append(_Offer(best_of_each(word_ends)[: _LOOKS_A_PLACE * self._places], score_tones, context))

    def decide(self) -> None:
        queue = [
            (score, final, offer, place)
            for offer in self._offers
            for place, (score, _, _, final, _) in enumerate(offer.word_ends.tolist())
        ]
        self._offers = []
        for score, final, offer, place in sorted(queue, key=lambda each: -each[0]):
            if score <= self.least:
                break
            for entry in self._spotter.scoring.search.entries[final]:
                keyword = self._spotter.keywords[entry]
                to_beat = self._best[keyword.id].score if keyword.id in self._best else self.least
                if score > to_beat:
                    self._consider(keyword, self._paths.match(offer.word_ends[place]), to_beat, offer)

    def _consider(self, keyword: Keyword, match: Match, to_beat: float, offer: _Offer) -> None:
        spotter = self._spotter
        score = spotter.rank(keyword, match)
        if score <= to_beat:
            return
        if not self._has_speech(spotter.seconds(match.syllables[0].start), spotter.seconds(match.syllables[-1].end)):
            return
        tones = offer.score_tones(keyword, match)  # At once: the pitch and the filler's path will have moved on.
        self._best[keyword.id] = _Ranked(score, cache(partial(spotter.candidate, keyword, match, tones, offer.context)))
        self._best = dict(sorted(self._best.items(), key=lambda item: -item[1].score)[: self._places])
        if len(self._best) == self._places:
            self.least = min(ranked.score for ranked in self._best.values())
