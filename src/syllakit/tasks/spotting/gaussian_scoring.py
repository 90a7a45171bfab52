"""What the Gaussian scorer adds to the keyword search: durations, and tone rescoring."""

from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np

from syllakit.acoustics.hmm.duration import duration_scores
from syllakit.acoustics.model.folder import ModelFolder
from syllakit.acoustics.model.scorers import Scorer
from syllakit.acoustics.tone.recogniser import expected_tones, heard_tones, tone_score
from syllakit.search.decoder import Segment
from syllakit.search.spotting import KeywordSearch, Match
from syllakit.tasks.spotting.lists import Keyword
from syllakit.tasks.spotting.settings import SpottingSettings
from syllakit.tasks.spotting.tone_scores import Context, ToneScorer, ToneScores, earlier_by


class GaussianScoring:
    """The thesis's: durations inside the search (eq. 5.1), and tones afterwards (eq. 5.2)."""

    def __init__(
        self, model: ModelFolder, scorer: Scorer, keywords: Sequence[Keyword], list_size: int, **overrides: Any
    ) -> None:
        settings = model.section("spotting", SpottingSettings, overrides)
        self.settings = settings
        self._tones = model.tones if settings.tone_weight else None
        self.pitch_options = self._tones.pitch if self._tones else None
        self.search = KeywordSearch(
            scorer.compiler,
            model.dictionary,
            [tuple(map(model.language.word, keyword.tokens)) for keyword in keywords],
            filler_penalty=settings.filler_penalty,
            pause_penalty=settings.pause_penalty,
            beam=settings.beam_for(list_size),
            candidates=settings.candidates,
            filler_beam=settings.filler_beam,
            durations=duration_scores(model.durations, settings.duration_weight) if settings.duration_weight else None,
        )

    def columns(self, rows: np.ndarray) -> np.ndarray:
        """The search's matrix of scores, from the scorer's rows."""
        return rows

    def least_score(self, threshold_score: float, syllables: int) -> float:
        """What the search must give a hit: more than the filler, and all that the tones cannot add."""
        return max(threshold_score - max(self.settings.tone_offset, 0) * syllables, 0.0)

    def duration_score(self, match: Match) -> float:
        """Besides the search's own."""
        return 0.0

    def tone_scorer(self, context: Context) -> ToneScorer:
        """Eq. 5.2 for the matches of a block. The pitch is tracked only once a match needs it."""
        tones = self._tones
        pitch = context.pitch
        if not tones or not pitch:
            return lambda keyword, _: ToneScores([None] * len(keyword.tokens))

        @cache
        def surroundings() -> tuple[Any, list[Segment], int]:
            track, first = pitch()
            fillers = earlier_by([each for each in context.fillers() if each.start >= first], first)
            return tones.contour(track, fillers), fillers, first

        def score_tones(keyword: Keyword, match: Match) -> ToneScores:
            contour, fillers, first = surroundings()
            probabilities = tones.hear(contour, earlier_by(match.syllables, first), fillers)
            heard = heard_tones(probabilities)
            voiced = len(heard) - heard.count(None)
            expected = expected_tones(probabilities, keyword.tokens)
            score = self.settings.tone_weight * tone_score(probabilities, expected) + self.settings.tone_offset * voiced
            return ToneScores(heard, score, score, np.log(expected).tolist())

        return score_tones
