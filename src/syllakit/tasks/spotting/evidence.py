"""What speaks for each syllable of a match. A sum would let good syllables pay for one that nobody said."""

from functools import cache
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from syllakit.acoustics.model.folder import ModelFolder
from syllakit.acoustics.model.scorers import Scorer
from syllakit.language.symbols import SHORT_PAUSE
from syllakit.search.spotting import Match
from syllakit.tasks.spotting.tone_scores import Context, ToneScores, earlier_by

# A posterior is a state's share of a frame among all states. Those of a unit's states are added up.
SYLLABLE_EVIDENCE = (
    "weakest_unit",  # The log of the peak posterior of the unit that has the lowest.
    "mean_unit",  # Its mean over the units.
    "mean_frame",  # The log posterior of all its units together, as a mean over its frames.
    "entropy",  # Of the posteriors in its frames, from 0 to 1: how unsure the scorer is there.
    "keyword_entropy",  # The same, over the whole keyword.
    "tone",  # The log probability of its tone.
    "seconds",  # As a logarithm.
    "units",  # How many it has.
    "share",  # 1 over the keyword's syllables. In a near miss, any one of them may be the wrong one.
)
_LEAST_POSTERIOR = 1e-6
_SLACK_SECONDS = 0.03  # A unit may peak so far outside its token.


class Evidence(NamedTuple):
    syllables: np.ndarray  # A row for each, with a column for each of SYLLABLE_EVIDENCE.
    score: float
    tokens: int
    entropy: float


class EvidenceReader:
    def __init__(self, model: ModelFolder, scorer: Scorer) -> None:
        self._language = model.language
        self._dictionary = model.dictionary
        self._scorer = scorer
        self._slack = max(round(_SLACK_SECONDS / scorer.step), 1)
        self._states_of = cache(self._find_states)

    def read(
        self, tokens: tuple[str, ...], match: Match, score: float, tones: ToneScores, context: Context
    ) -> Evidence:
        first = max(match.syllables[0].start - self._slack, context.first_row)
        rows = context.rows[first - context.first_row : match.syllables[-1].end + self._slack - context.first_row]
        posteriors, entropies = self._posteriors(rows)
        spans = earlier_by(match.syllables, first)
        entropy = float(entropies[max(spans[0].start, 0) : spans[-1].end].mean())
        tone_fits = tones.log_probabilities or [0.0] * len(tokens)

        sizes = [size for _, size in self._language.syllabify(tokens)]
        table = []
        for low, high in pairwise(accumulate(sizes, initial=0)):
            if spans[low].start < 0:  # Of a very long keyword, the opening is forgotten.
                continue
            peaks = []
            frames = []
            for token, span in zip(tokens[low:high], spans[low:high], strict=True):
                near = max(span.start - self._slack, 0)
                units = posteriors[near : span.end + self._slack] @ self._states_of(token)
                peaks.append(units.max(axis=0))
                frames.append(units[span.start - near : span.end - near].sum(axis=1))
            peak = np.log(np.concatenate(peaks) + _LEAST_POSTERIOR).tolist()
            frame = np.log(np.concatenate(frames) + _LEAST_POSTERIOR)
            own_entropy = entropies[spans[low].start : spans[high - 1].end].mean()
            sounds = [min(peak), sum(peak) / len(peak), frame.mean(), own_entropy, entropy, min(tone_fits[low:high])]
            table.append([*sounds, np.log(len(frame) * self._scorer.step), len(peak), 1 / len(sizes)])
        return Evidence(np.array(table, float).reshape(-1, len(SYLLABLE_EVIDENCE)), score, len(tokens), entropy)

    def _posteriors(self, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Of each state in each frame, and each frame's entropy."""
        scores = rows[:, : self._scorer.state_count] * np.float32(self._scorer.posterior_scale)
        scores = np.maximum(scores - scores.max(axis=1, keepdims=True), -30)
        posteriors = np.exp(scores)
        totals = posteriors.sum(axis=1)
        posteriors /= totals[:, None]
        return posteriors, (np.log(totals) - np.vecdot(posteriors, scores)) / np.log(scores.shape[1])

    def _find_states(self, token: str) -> np.ndarray:
        """States by units: 1 where a state is the unit's. A token that is said in several ways is one unit."""
        ways = self._dictionary[self._language.word(token)]
        units = [unit for way in ways for unit in way.units if unit != SHORT_PAUSE]
        states = np.zeros((self._scorer.state_count, len(units)), np.float32)
        for column, unit in enumerate(units):
            states[list(self._scorer.unit_states[unit]), column] = 1
        return states if len(ways) == 1 else states.max(axis=1, keepdims=True)
