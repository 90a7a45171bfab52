"""From a recording's scores to ranked candidates and hits (Chung, eqs. 2.1, 5.1 and 5.2)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np

from syllakit.hmm.duration import duration_scores
from syllakit.keywords.calibration import probability
from syllakit.keywords.lists import Keyword
from syllakit.model.folder import ModelFolder
from syllakit.pitch.rapt import PitchTrack
from syllakit.search.spotting import KeywordSearch, Match, Matches
from syllakit.tone.recogniser import heard_tones, tone_score

_SAME_SCORE = 1e-6


@dataclass(frozen=True)
class SpottingSettings:
    filler_penalty: float = -55.0  # For each filler syllable.
    pause_penalty: float = -1.0  # For each frame of a pause inside a keyword.
    beam: float = 200.0  # How far below the filler a keyword is followed.
    candidates: int = 10
    duration_weight: float = 0.0
    tone_weight: float = 0.0
    tone_offset: float = 0.0  # For each syllable: eq. 5.2 alone costs a long keyword more than a short one.
    # The log odds that a candidate is right, from its score and its number of syllables.
    odds_per_score: float = 0.03
    odds_per_syllable: float = 0.0
    odds_offset: float = -3.0
    threshold: float = 0.5


@dataclass(frozen=True)
class Syllable:
    """A syllable of a keyword, with times in seconds."""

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


class Spotter:
    def __init__(self, model: ModelFolder, keywords: Sequence[Keyword], **overrides: Any) -> None:
        self.settings = settings = model.section("spotting", SpottingSettings, overrides)
        self._keywords, self._frame_seconds = keywords, model.feature_options.frame_seconds
        self._tones = model.tones if settings.tone_weight else None
        self._search = KeywordSearch(
            model.acoustic.compiler,
            model.dictionary,
            [tuple(map(model.language.word, keyword.tokens)) for keyword in keywords],
            filler_penalty=settings.filler_penalty,
            pause_penalty=settings.pause_penalty,
            beam=settings.beam,
            durations=duration_scores(model.durations, settings.duration_weight) if settings.duration_weight else None,
        )

    def spot(self, scores: np.ndarray, track: PitchTrack | None = None) -> Spotting:
        matches = self._search.run(scores)
        fillers = matches.filler_syllables()
        contour = self._tones.contour(track, fillers) if self._tones and track else None

        def rescore(keyword: Keyword, match: Match) -> tuple[Keyword, Candidate]:
            heard = self._tones.hear(contour, match.syllables, fillers) if self._tones and contour else None
            return keyword, self._candidate(keyword, match, heard)

        best = [rescore(*pair) for pair in islice(self._one_for_each_id(matches), self.settings.candidates)]
        others = [rescore(self._keywords[entry], match) for match in matches.peaks(0.0) for entry in match.entries]
        ranked = sorted((candidate for _, candidate in best), key=lambda candidate: -candidate.score)
        return Spotting(ranked, self._hits(best + others))

    def _one_for_each_id(self, matches: Matches) -> Iterator[tuple[Keyword, Match]]:
        seen = set()
        for match in matches.ranked():
            for keyword in (self._keywords[entry] for entry in match.entries):
                if keyword.id not in seen:
                    seen.add(keyword.id)
                    yield keyword, match

    def _candidate(self, keyword: Keyword, match: Match, probabilities: np.ndarray | None) -> Candidate:
        settings, length = self.settings, len(keyword.tokens)
        tone = 0.0
        heard: list[int | None] = [None] * length
        if probabilities is not None:
            heard = heard_tones(probabilities)
            voiced = length - heard.count(None)
            tone = settings.tone_weight * tone_score(probabilities, keyword.tokens) + settings.tone_offset * voiced
        score = match.score + tone
        odds = settings.odds_per_score * score + settings.odds_per_syllable * length + settings.odds_offset
        syllables = [
            Syllable(
                token, round(part.start * self._frame_seconds, 3), round(part.end * self._frame_seconds, 3), tone_heard
            )
            for token, part, tone_heard in zip(keyword.tokens, match.syllables, heard, strict=True)
        ]
        return Candidate(
            keyword.text, keyword.id, score, float(probability(odds)), syllables[0].start, syllables[-1].end,
            match.score - match.timing, match.timing, tone, syllables,
        )  # fmt: skip

    def _hits(self, found: list[tuple[Keyword, Candidate]]) -> list[Candidate]:
        """The best candidates that do not overlap. Keywords that sound alike are reported together."""
        hits: list[Candidate] = []
        for keyword, candidate in sorted(found, key=lambda pair: -pair[1].score):
            threshold = self.settings.threshold if keyword.threshold is None else keyword.threshold
            rivals = [hit for hit in hits if _overlap(hit, candidate)]
            is_twin = all(hit.id != candidate.id and hit.score - candidate.score < _SAME_SCORE for hit in rivals)
            if candidate.confidence >= threshold and is_twin:
                hits.append(candidate)
        return sorted(hits, key=lambda hit: hit.start)


def _overlap(one: Candidate, other: Candidate) -> bool:
    """By more than the few frames to which a boundary is certain."""
    return min(one.end, other.end) - max(one.start, other.start) > 0.05
