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
from syllakit.tasks.spotting.hearing import Context, Hearing
from syllakit.tasks.spotting.lists import Keyword, each_reading
from syllakit.tasks.spotting.neural_scoring import NeuralScoring
from syllakit.tasks.spotting.results import Candidate, Syllable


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
        self.scorer, self._language = scorer, model.language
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
        """A match's score before its tones are heard."""
        penalty = 0.0 if keyword.is_likeliest else self.settings.other_reading_penalty
        return match.score + self.scoring.duration_score(match) + penalty

    def candidate(self, keyword: Keyword, match: Match, heard: Hearing, context: Context) -> Candidate:
        step, squeezed = self.scorer.step, self.scoring.duration_score(match)
        score, duration = self.rank(keyword, match) + heard.added, match.timing + squeezed
        confidence = self._confidence(keyword, match, score, heard, context)
        syllables, first = [], 0
        for name, count in self._language.syllables(keyword.tokens):
            start, end = match.syllables[first].start, match.syllables[first + count - 1].end
            syllables.append(Syllable(name, round(start * step, 3), round(end * step, 3), heard.tones[first]))
            first += count
        return Candidate(
            keyword.text, keyword.id, score, confidence, syllables[0].start, syllables[-1].end,
            score - duration - heard.tone_score, duration, heard.tone_score, syllables,
        )  # fmt: skip

    def _least_score(self, threshold: float, tokens: int) -> float:
        return self.scoring.least_score(self._confidence.least_score(max(threshold, 1e-6), tokens) - 1e-6, tokens)
