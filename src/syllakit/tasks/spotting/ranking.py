"""The best occurrence of each of the best ids. Judging is dear, so most arrivals are turned down before it."""

from collections.abc import Callable

import numpy as np

from syllakit.search.spotting import KeywordPaths, Match, best_of_each
from syllakit.tasks.spotting.lists import Keyword
from syllakit.tasks.spotting.results import Candidate
from syllakit.tasks.spotting.spotter import Spotter

_LOOKS_A_PLACE = 5  # Arrivals of a block that are looked at, for each place among the candidates.

Judge = Callable[[Keyword, Match], Candidate]


class Ranking:
    def __init__(self, spotter: Spotter, paths: KeywordPaths, has_speech: Callable[[float, float], bool]) -> None:
        self._spotter, self._paths, self._has_speech = spotter, paths, has_speech
        self._places = spotter.settings.candidates
        self._best: dict[str, tuple[float, Candidate]] = {}  # By id, with the score that ranks it, best first.
        self._offered: list[tuple[np.ndarray, Judge]] = []
        self.least = -np.inf if self._places else np.inf  # What a new id must beat.

    @property
    def candidates(self) -> list[Candidate]:
        return sorted((candidate for _, candidate in self._best.values()), key=lambda each: -each.score)

    def offer(self, arrivals: np.ndarray, judge: Judge) -> None:
        """A block's settled arrivals. The more blocks wait for `decide`, the fewer of them need to be judged."""
        self._offered.append((best_of_each(arrivals)[: _LOOKS_A_PLACE * self._places], judge))

    def decide(self) -> None:
        offered, self._offered = self._offered, []
        queue = [
            (score, final, arrivals, place, judge)
            for arrivals, judge in offered
            for place, (score, _, _, final, _) in enumerate(arrivals.tolist())
        ]
        for score, final, arrivals, place, judge in sorted(queue, key=lambda each: -each[0]):
            if score <= self.least:
                break
            for keyword in map(self._spotter.keywords.__getitem__, self._spotter.scoring.search.entries[final]):
                to_beat = self._best[keyword.id][0] if keyword.id in self._best else self.least
                if score > to_beat:
                    self._consider(keyword, self._paths.match(arrivals[place]), to_beat, judge)

    def _consider(self, keyword: Keyword, match: Match, to_beat: float, judge: Judge) -> None:
        rank = self._spotter.rank(keyword, match)
        if rank > to_beat and self._has_speech((candidate := judge(keyword, match)).start, candidate.end):
            self._best[keyword.id] = rank, candidate
            self._best = dict(sorted(self._best.items(), key=lambda item: -item[1][0])[: self._places])
            if len(self._best) == self._places:
                self.least = min(rank for rank, _ in self._best.values())
