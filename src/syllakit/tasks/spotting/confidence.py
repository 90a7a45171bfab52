"""How sure a spotter is of a match: by verifying each syllable, or in an older model by the score alone."""

import math
from typing import Protocol

from syllakit.acoustics.model.folder import ModelFolder
from syllakit.acoustics.model.scorers import Scorer
from syllakit.base.odds import log_odds, probability
from syllakit.search.spotting import Match
from syllakit.tasks.spotting.evidence import EvidenceReader
from syllakit.tasks.spotting.lists import Keyword
from syllakit.tasks.spotting.settings import SpottingSettings
from syllakit.tasks.spotting.tone_scores import Context, ToneScores
from syllakit.tasks.spotting.verification import SECTION, Verification

_LIST_SIZE_POWER = 0.5


class Confidence(Protocol):
    threshold: float  # The model's own, for this list.

    def __call__(self, keyword: Keyword, match: Match, score: float, tones: ToneScores, context: Context) -> float: ...

    def least_score(self, threshold: float, tokens: int) -> float:
        """Without which a keyword of so many tokens cannot reach the threshold."""


def open_confidence(model: ModelFolder, scorer: Scorer, settings: SpottingSettings, list_size: int) -> Confidence:
    if scorer.section(SECTION) in model.settings:
        return VerifiedConfidence(model, scorer, list_size)
    return ScoreConfidence(settings, list_size)


class VerifiedConfidence:
    def __init__(self, model: ModelFolder, scorer: Scorer, list_size: int) -> None:
        self._verification = model.section(scorer.section(SECTION), Verification)
        self._reader = EvidenceReader(model, scorer)
        self._list_size = list_size
        self.threshold = self._verification.threshold_for(list_size)

    def __call__(self, keyword: Keyword, match: Match, score: float, tones: ToneScores, context: Context) -> float:
        evidence = self._reader.read(keyword.tokens, match, score, tones, context)
        return self._verification.confidence(evidence, self._list_size)

    def least_score(self, threshold: float, tokens: int) -> float:
        return self._verification.least_score(threshold, self._list_size)


class ScoreConfidence:
    def __init__(self, settings: SpottingSettings, list_size: int) -> None:
        self._settings = settings
        self.threshold = settings.threshold
        if settings.list_size:
            # False alarms grow with the list. A shorter list spends half of what it saves on missing less.
            shift = _LIST_SIZE_POWER * math.log(list_size / settings.list_size)
            self.threshold = float(probability(log_odds(settings.threshold) + shift))

    def __call__(self, keyword: Keyword, match: Match, score: float, tones: ToneScores, context: Context) -> float:
        return float(probability(self._settings.odds_per_score * score + self._odds_before_score(len(keyword.tokens))))

    def least_score(self, threshold: float, tokens: int) -> float:
        return (log_odds(threshold) - self._odds_before_score(tokens)) / max(self._settings.odds_per_score, 1e-6)

    def _odds_before_score(self, tokens: int) -> float:
        return self._settings.odds_per_syllable * tokens + self._settings.odds_offset
