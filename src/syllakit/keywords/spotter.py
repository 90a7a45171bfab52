"""From a recording's scores, whole or a block at a time, to ranked candidates and hits (Chung, 2.1 and 5)."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from scipy.special import expit, logit

from syllakit.keywords.lists import Keyword
from syllakit.keywords.results import MAX_OVERLAP, Candidate, Spotting, Syllable
from syllakit.keywords.scoring import Context, GaussianScoring, Hearing, NeuralScoring
from syllakit.model.folder import ModelFolder
from syllakit.model.scorers import NeuralScorer, Scorer
from syllakit.pitch.rapt import PitchTrack
from syllakit.search.spotting import KeywordPaths, Match, best_of_each, peaks

# With the network's look-ahead of 0.38 s, a hit comes within 0.95 s of its keyword's end.
BLOCK_SECONDS, DELAY_SECONDS = 0.18, 0.39
MEMORY_SECONDS = 6.0  # Of rows and samples, for the tones of a keyword that has just ended.
_SAME_SCORE = 1e-6
_LIST_SIZE_POWER = 0.5

Pitch = Callable[[], tuple[PitchTrack, int]]


class Spotter:
    def __init__(
        self,
        model: ModelFolder,
        scorer: Scorer,
        keywords: Sequence[Keyword],
        threshold: float | None = None,
        **overrides: Any,
    ) -> None:
        """A keyword's own threshold goes before `threshold`, and that before the model's."""
        self.scorer, self.keywords = scorer, keywords
        self.scoring = (
            NeuralScoring(model, scorer, keywords, **overrides)
            if isinstance(scorer, NeuralScorer)
            else GaussianScoring(model, scorer, keywords, **overrides)
        )
        self.settings = settings = self.scoring.settings
        self.threshold = self._default_threshold() if threshold is None else threshold
        cases = {(self.threshold_of(each), len(each.tokens)) for each in keywords}
        odds = min(logit(max(least, 1e-6)) - settings.odds_per_syllable * length for least, length in cases)
        self.least_score = self.scoring.least_score((odds - settings.odds_offset) / max(settings.odds_per_score, 1e-6))

    def threshold_of(self, keyword: Keyword) -> float:
        return self.threshold if keyword.threshold is None else keyword.threshold

    def spot(self, rows: np.ndarray, track: PitchTrack | None = None) -> Spotting:
        """For stored features. The network's go in blocks, as they would in a stream."""
        running = SpottingPass(self)
        if isinstance(self.scorer, NeuralScorer):
            hits = running.feed(rows, last=True)
        else:
            hits = running.take_block(rows, True, (lambda: (track, 0)) if track else None)
        return Spotting(running.candidates, hits, round(len(rows) * self.scorer.step, 3))

    def candidate(self, keyword: Keyword, match: Match, heard: Hearing) -> Candidate:
        settings, step, score = self.settings, self.scorer.step, match.score + heard.added
        odds = settings.odds_per_score * score + settings.odds_per_syllable * len(keyword.tokens) + settings.odds_offset
        duration = match.timing + heard.duration_score
        syllables = [
            Syllable(token, round(part.start * step, 3), round(part.end * step, 3), tone)
            for token, part, tone in zip(keyword.tokens, match.syllables, heard.tones, strict=True)
        ]
        return Candidate(
            keyword.text, keyword.id, score, float(expit(odds)), syllables[0].start, syllables[-1].end,
            score - duration - heard.tone_score, duration, heard.tone_score, syllables,
        )  # fmt: skip

    def _default_threshold(self) -> float:
        """False alarms grow with the list. A shorter list spends half of what it saves on missing less."""
        settings = self.settings
        if not settings.list_size:
            return settings.threshold
        return float(
            expit(logit(settings.threshold) + _LIST_SIZE_POWER * np.log(len(self.keywords) / settings.list_size))
        )


class SpottingPass:
    """One recording or stream. Its memory does not grow."""

    def __init__(self, spotter: Spotter, has_speech: Callable[[float, float], bool] = lambda *_: True) -> None:
        """`has_speech` is asked about the start and the end of each candidate."""
        self._spotter, self._has_speech, step = spotter, has_speech, spotter.scorer.step
        self._paths = KeywordPaths(spotter.scoring.search, round(DELAY_SECONDS / step))
        self._block, self._memory = max(round(BLOCK_SECONDS / step), 1), round(MEMORY_SECONDS / step)
        self._waiting: np.ndarray | None = None
        self._rows: np.ndarray | None = None
        self._best: dict[str, tuple[float, Candidate]] = {}  # By id, with the score that ranks it, best first.
        self._recent_hits: list[Candidate] = []

    @property
    def candidates(self) -> list[Candidate]:
        return sorted((candidate for _, candidate in self._best.values()), key=lambda each: -each.score)

    def feed(self, rows: np.ndarray, *, last: bool, pitch: Pitch | None = None) -> list[Candidate]:
        """The hits that these rows settle. They are searched in blocks of one size, however they come."""
        rows = rows if self._waiting is None else np.concatenate([self._waiting, rows])
        whole, hits = len(rows) // self._block * self._block, []
        for start in range(0, whole, self._block):
            hits += self.take_block(rows[start : start + self._block], False, pitch)
        self._waiting = rows[whole:]
        return hits + (self.take_block(self._waiting, True, pitch) if last else [])

    def take_block(self, rows: np.ndarray, last: bool, pitch: Pitch | None) -> list[Candidate]:
        spotter, paths = self._spotter, self._paths
        arrivals, is_settled = paths.feed(spotter.scoring.columns(rows), last=last)
        self._rows = rows if self._rows is None else np.concatenate([self._rows[-self._memory :], rows])
        listen = spotter.scoring.listener(
            Context(self._rows, paths.time - len(self._rows), paths.filler_syllables, pitch)
        )

        def judge(keyword: Keyword, match: Match) -> Candidate:
            return spotter.candidate(keyword, match, listen(keyword, match))

        self._rank(arrivals, is_settled, judge)
        places = peaks(arrivals, spotter.least_score)
        if not is_settled[places].any():
            return []
        found = [
            (candidate, match, is_settled[place])
            for place in places
            for match in [paths.match(arrivals[place])]
            for keyword in map(spotter.keywords.__getitem__, match.entries)
            if (candidate := judge(keyword, match)).confidence >= spotter.threshold_of(keyword)
            and self._has_speech(candidate.start, candidate.end)
        ]
        return self._choose_hits(found, last)

    def _rank(self, arrivals: np.ndarray, is_settled: np.ndarray, judge: Callable[[Keyword, Match], Candidate]) -> None:
        """Keep the best occurrence of each of the best ids."""
        count, keywords, entries = (
            self._spotter.settings.candidates,
            self._spotter.keywords,
            self._spotter.scoring.search.entries,
        )

        def least() -> float:
            return (
                np.inf
                if not count
                else min(score for score, _ in self._best.values())
                if len(self._best) == count
                else -np.inf
            )

        arrivals = arrivals.compress(is_settled & (arrivals["score"] > least()))
        for arrival in best_of_each(arrivals)[: 5 * count] if len(arrivals) else []:
            for keyword in map(keywords.__getitem__, entries[arrival["final"]]):
                to_beat = max(least(), self._best.get(keyword.id, [-np.inf])[0])
                if arrival["score"] > to_beat:
                    candidate = judge(keyword, self._paths.match(arrival))
                    rank = candidate.score if self._spotter.scoring.only_takes_away else arrival["score"]
                    if rank > to_beat and self._has_speech(candidate.start, candidate.end):
                        self._best[keyword.id] = rank, candidate
                        self._best = dict(sorted(self._best.items(), key=lambda item: -item[1][0])[:count])

    def _choose_hits(self, found: list[tuple[Candidate, Match, bool]], last: bool) -> list[Candidate]:
        """The settled candidates that no better one overlaps. Keywords that sound alike are reported together."""
        standing, hits = list(self._recent_hits), []
        for candidate, match, is_settled in sorted(found, key=lambda each: -each[0].score):
            rivals = [other for other in standing if _overlap(other, candidate)]
            if not any(other.id == candidate.id or other.score > candidate.score + _SAME_SCORE for other in rivals):
                standing.append(candidate)
                hits += [candidate] * bool(is_settled and (last or not self._paths.is_overtaken(match)))
        horizon = self._paths.time * self._spotter.scorer.step - MEMORY_SECONDS
        self._recent_hits = [each for each in self._recent_hits + hits if each.end > horizon]
        return sorted(hits, key=lambda hit: hit.start)


def _overlap(one: Candidate, other: Candidate) -> bool:
    return min(one.end, other.end) - max(one.start, other.start) > MAX_OVERLAP
