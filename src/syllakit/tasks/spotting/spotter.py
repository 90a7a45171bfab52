"""A keyword list made ready for one model: its search, and the confidence and threshold of what that finds."""

from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np

from syllakit.acoustics.model.folder import ModelFolder
from syllakit.acoustics.model.scorers import NeuralScorer, Scorer
from syllakit.search.spotting import Match
from syllakit.tasks.spotting.confidence import Confidence, open_confidence
from syllakit.tasks.spotting.gaussian_scoring import GaussianScoring
from syllakit.tasks.spotting.lists import Keyword, each_reading
from syllakit.tasks.spotting.neural_scoring import NeuralScoring
from syllakit.tasks.spotting.results import Candidate, Syllable
from syllakit.tasks.spotting.tone_scores import Context, ToneScores


class Spotter:
    def __init__(
        self,
        model: ModelFolder,
        scorer: Scorer,
        keywords: Sequence[Keyword],
        threshold: float | None = None,
        *,
        confidence: Confidence | None = None,
        has_rivals: bool = True,
        **overrides: Any,
    ) -> None:
        """A keyword's own threshold goes before `threshold`, and that before the model's.

        Without `has_rivals`, a hit does not hide one of another keyword that it overlaps.
        """
        self.has_rivals = has_rivals
        self.scorer = scorer
        self._language = model.language
        self.keywords = [alias for keyword in keywords for alias in each_reading(keyword)]
        self.scoring = (
            NeuralScoring(model, scorer, self.keywords, len(keywords), **overrides)
            if isinstance(scorer, NeuralScorer)
            else GaussianScoring(model, scorer, self.keywords, len(keywords), **overrides)
        )
        self.settings = self.scoring.settings
        self._confidence = confidence or open_confidence(model, scorer, self.settings, len(keywords))
        self.usual_threshold = self._confidence.threshold
        self.threshold = self.usual_threshold if threshold is None else threshold
        least = cache(self._least_score)
        each = [least(self.threshold_of(keyword), len(keyword.tokens)) for keyword in self.keywords]
        # For each final node of the search, the score without which none of its keywords is a hit.
        self.least_scores = np.array([min(each[entry] for entry in own) for own in self.scoring.search.entries])
        self.least_score = min(each)

    def threshold_of(self, keyword: Keyword) -> float:
        return self.threshold if keyword.threshold is None else keyword.threshold

    def rank(self, keyword: Keyword, match: Match) -> float:
        """A match's score before any rescoring by its tones."""
        penalty = 0.0 if keyword.is_likeliest else self.settings.other_reading_penalty
        return match.score + self.scoring.duration_score(match) + penalty

    def seconds(self, boundary: int) -> float:
        return round(boundary * self.scorer.step, 3)

    def candidate(self, keyword: Keyword, match: Match, tones: ToneScores, context: Context) -> Candidate:
        """The match as a user sees it. Most of the cost is that of its confidence."""
        score = self.rank(keyword, match) + tones.added
        duration_score = match.timing + self.scoring.duration_score(match)
        syllables = []
        first = 0
        for name, count in self._language.syllables(keyword.tokens):
            start = self.seconds(match.syllables[first].start)
            end = self.seconds(match.syllables[first + count - 1].end)
            syllables.append(Syllable(name, start, end, tones.heard[first]))
            first += count
        return Candidate(
            keyword=keyword.text,
            id=keyword.id,
            score=score,
            confidence=self._confidence(keyword, match, score, tones, context),
            start=syllables[0].start,
            end=syllables[-1].end,
            acoustic_score=score - duration_score - tones.score,
            duration_score=duration_score,
            tone_score=tones.score,
            syllables=syllables,
        )

    def _least_score(self, threshold: float, tokens: int) -> float:
        return self.scoring.least_score(self._confidence.least_score(max(threshold, 1e-6), tokens) - 1e-6, tokens)
