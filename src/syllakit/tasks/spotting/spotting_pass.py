"""From a recording's scores, a block at a time, to ranked candidates and hits (Chung, 2.1 and 5)."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from syllakit.acoustics.model.scorers import NeuralScorer
from syllakit.search.spotting import KeywordPaths, Match, peaks
from syllakit.signal.pitch.rapt import PitchTrack
from syllakit.tasks.spotting.ranking import Ranking
from syllakit.tasks.spotting.results import MAX_OVERLAP, Candidate, Spotting
from syllakit.tasks.spotting.spotter import Spotter
from syllakit.tasks.spotting.tone_scores import Context, ToneScorer

# With the network's look-ahead of 0.38 s, a hit comes within 0.95 s of its keyword's end.
BLOCK_SECONDS = 0.18
DELAY_SECONDS = 0.39
# An encoder's chunks and lag make the look-ahead up to 0.75 s. With these, a hit still comes within 1.2 s.
ENCODER_BLOCK_SECONDS = 0.08
ENCODER_DELAY_SECONDS = 0.24
MEMORY_SECONDS = 6.0  # Of rows and samples, for the tones of a keyword that has just ended.
_SAME_SCORE = 1e-6
_MAX_PEAKS = 100  # Of a block's, the best are judged as hits. Only a huge list or a tiny threshold gives more.

Pitch = Callable[[], tuple[PitchTrack, int]]


class _Detection(NamedTuple):
    """A match above its threshold. It becomes a hit unless a better one overlaps it."""

    candidate: Candidate
    match: Match
    is_settled: bool


def spot_stored(spotter: Spotter, rows: np.ndarray, track: PitchTrack | None = None) -> Spotting:
    """For the scores of stored features. The network's go in blocks, as they would in a stream."""
    running = SpottingPass(spotter)
    feed = running.feed if isinstance(spotter.scorer, NeuralScorer) else running.feed_whole
    hits = feed(rows, last=True, pitch=(lambda: (track, 0)) if track else None)
    return Spotting(running.candidates, hits, round(len(rows) * spotter.scorer.step, 3))


class SpottingPass:
    """One recording or stream. Its memory does not grow."""

    def __init__(self, spotter: Spotter, has_speech: Callable[[float, float], bool] = lambda *_: True) -> None:
        """`has_speech` is asked about the start and the end of each candidate."""
        self._spotter = spotter
        self._has_speech = has_speech
        step = spotter.scorer.step
        delay = ENCODER_DELAY_SECONDS if spotter.scorer.has_encoder else DELAY_SECONDS
        self._paths = KeywordPaths(spotter.scoring.search, round(delay / step))
        self._block = max(round(BLOCK_SECONDS / step), 1)
        self._memory = round(MEMORY_SECONDS / step)
        self._waiting: np.ndarray | None = None  # Rows that do not yet fill a block.
        self._rows: np.ndarray | None = None  # The latest that were searched.
        self._ranking = Ranking(spotter, self._paths, has_speech)
        self._recent_hits: list[Candidate] = []
        self._held: list[_Detection] = []  # Hits, unless a longer keyword ends well.

    @property
    def candidates(self) -> list[Candidate]:
        return self._ranking.candidates

    def feed(self, rows: np.ndarray, *, last: bool, pitch: Pitch | None = None) -> list[Candidate]:
        """The hits that these rows settle. They are searched in blocks of one size, however they come."""
        rows = rows if self._waiting is None else np.concatenate([self._waiting, rows])
        whole = len(rows) // self._block * self._block
        hits = []
        for start in range(0, whole, self._block):
            hits += self._take_block(rows[start : start + self._block], False, pitch)
        self._waiting = rows[whole:]
        if last:
            hits += self._take_block(self._waiting, True, pitch)
        self._ranking.decide()
        return hits

    def feed_whole(self, rows: np.ndarray, *, last: bool, pitch: Pitch | None) -> list[Candidate]:
        """As one block."""
        hits = self._take_block(rows, last, pitch)
        self._ranking.decide()
        return hits

    def _take_block(self, rows: np.ndarray, last: bool, pitch: Pitch | None) -> list[Candidate]:
        spotter = self._spotter
        paths = self._paths
        ranking = self._ranking
        floor = min(ranking.least, spotter.least_score)
        word_ends, is_settled = paths.feed(spotter.scoring.columns(rows), last=last, floor=floor)
        self._rows = rows if self._rows is None else np.concatenate([self._rows[-self._memory :], rows])
        context = Context(self._rows, paths.time - len(self._rows), paths.filler_syllables, pitch)
        score_tones = spotter.scoring.tone_scorer(context)

        ranking.offer(word_ends.compress(is_settled & (word_ends["score"] > ranking.least)), score_tones, context)
        if paths.is_about_to_forget or spotter.scoring.pitch_options:  # The tone network needs the filler as it is now.
            ranking.decide()

        places = peaks(word_ends, spotter.least_scores)
        most = _MAX_PEAKS * max(len(rows) // self._block, 1)
        if len(places) > most:
            places = places[np.argsort(-word_ends["score"][places], kind="stable")[:most]]
        if not is_settled[places].any() and not self._held:
            return []
        found = []
        for place in places:
            found += self._detect(paths.match(word_ends[place]), is_settled[place], score_tones, context)
        return self._choose_hits(found, last)

    def _detect(self, match: Match, is_settled: bool, score_tones: ToneScorer, context: Context) -> list[_Detection]:
        """Those of the match's keywords that reach their thresholds."""
        spotter = self._spotter
        found = []
        for entry in match.entries:
            keyword = spotter.keywords[entry]
            candidate = spotter.candidate(keyword, match, score_tones(keyword, match), context)
            is_confident = candidate.confidence >= spotter.threshold_of(keyword)
            if is_confident and self._has_speech(candidate.start, candidate.end):
                found.append(_Detection(candidate, match, is_settled))
        return found

    def _choose_hits(self, found: list[_Detection], last: bool) -> list[Candidate]:
        """The settled candidates that no better one overlaps. Keywords that sound alike are reported together."""
        standing = list(self._recent_hits)
        hits = []
        found = self._held + found
        self._held = []
        for candidate, match, is_settled in sorted(found, key=lambda each: -each.candidate.score):
            rivals = [other for other in standing if _overlap(other, candidate)]
            is_beaten = any(other.score > candidate.score + _SAME_SCORE for other in rivals)
            if any(other.id == candidate.id for other in rivals) or (is_beaten and self._spotter.has_rivals):
                continue
            standing.append(candidate)
            if is_settled and not last and self._paths.is_overtaken(match):
                self._held.append(_Detection(candidate, match, is_settled))
            elif is_settled:
                hits.append(candidate)
        horizon = self._paths.time * self._spotter.scorer.step - MEMORY_SECONDS
        self._recent_hits = [each for each in self._recent_hits + hits if each.end > horizon]
        return sorted(hits, key=lambda hit: hit.start)


def _overlap(one: Candidate, other: Candidate) -> bool:
    return min(one.end, other.end) - max(one.start, other.start) > MAX_OVERLAP
