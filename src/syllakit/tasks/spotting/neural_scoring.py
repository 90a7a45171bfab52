"""What the neural scorer adds to the keyword search: tones inside it, and the rarity of each keyword."""

import math
import sys
from collections.abc import Sequence
from dataclasses import replace
from functools import partial, reduce
from typing import Any

import numpy as np

from syllakit.acoustics.model.folder import ModelFolder
from syllakit.acoustics.model.scorers import NeuralScorer
from syllakit.acoustics.neural.topology import SILENT_STATE, make_hmms
from syllakit.base.htk.dictionary import Dictionary
from syllakit.language.ngrams.ngram import ROOT, SPECIAL, NGram
from syllakit.search.graph import GraphCompiler
from syllakit.search.spotting import KeywordSearch, Match
from syllakit.tasks.spotting.lists import Keyword
from syllakit.tasks.spotting.settings import NeuralSpottingSettings
from syllakit.tasks.spotting.tone_scores import Context, ToneScorer, ToneScores, earlier_by

TOKEN_MODEL = "lm/tokens.npz"
_SHORT_SYLLABLE_STEPS = 6


class Rarity:
    """Minus the log probability of saying some tokens, somewhere in a sentence."""

    def __init__(self, model: ModelFolder) -> None:
        self._ngram = NGram.load(model.path(TOKEN_MODEL))
        self._known: dict[tuple[str, ...], tuple[float, int]] = {(): (0.0, ROOT)}  # With the n-gram's state.
        self._in_any_tone: dict[str, list[str]] = {}
        for token in self._ngram.vocabulary[len(SPECIAL) :]:
            self._in_any_tone.setdefault(model.language.word(token), []).append(token)

    def __call__(self, tokens: tuple[str, ...]) -> float:
        if tokens not in self._known:
            before = self(tokens[:-1])
            _, state = self._known[tokens[:-1]]
            ways = [self._ngram.follow(state, each) for each in self._in_any_tone.get(tokens[-1], tokens[-1:])]
            self._known[tokens] = before - math.log(sum(math.exp(log) for log, _ in ways)), max(ways)[1]
        return self._known[tokens][0]


class NeuralScoring:
    """A keyword's states are copies of the network's with its tones' scores added. The filler takes any tone.

    The network has learnt which syllables are common. A keyword gets that back, as if the filler paid for them
    by an n-gram, so that a rare name needs less evidence than one that ordinary words may spell by chance.
    """

    pitch_options = None

    def __init__(
        self, model: ModelFolder, scorer: NeuralScorer, keywords: Sequence[Keyword], list_size: int, **overrides: Any
    ) -> None:
        settings = model.section(scorer.section("spotting"), NeuralSpottingSettings, overrides)
        self.settings = settings
        self._language = model.language
        self._count = scorer.state_count
        self._choices: dict[tuple[int, ...], int] = {(): 0}  # Each set of tones has a copy of the states.
        entries = [
            tuple(sys.intern(f"{token}/{copy}") for token, copy in zip(each.tokens, self._copies(each), strict=True))
            for each in keywords
        ]

        states = dict(scorer.network.states)
        spellings = Dictionary()
        for name in {name for entry in entries for name in entry}:
            token, _, copy = name.rpartition("/")
            own = model.dictionary[self._language.word(token)]
            spoken = {unit for each in own for unit in each.units if states[unit] != (SILENT_STATE,)}
            states |= {
                f"{unit}/{copy}": tuple(int(copy) * self._count + each for each in states[unit]) for unit in spoken
            }
            spellings[name] = [
                replace(each, units=tuple(f"{unit}/{copy}" if unit in spoken else unit for unit in each.units))
                for each in own
            ]
        self.search = KeywordSearch(
            GraphCompiler(make_hmms(states, scorer.network.has_onsets)),
            model.dictionary,
            entries,
            filler_penalty=settings.filler_penalty,
            pause_penalty=settings.pause_penalty,
            beam=settings.beam_for(list_size),
            spellings=spellings,
            word_weight=partial(self._bonus, Rarity(model) if settings.rarity_weight else None),
            beam_from_best_token=True,
        )

    def columns(self, rows: np.ndarray) -> np.ndarray:
        """The search's matrix of scores: a copy of the states' for each set of tones, with the best of those added."""
        tones = np.column_stack([_best_of(rows[:, self._count :], each) for each in self._choices])
        columns = rows[:, None, : self._count] + np.float32(self.settings.tone_weight) * tones[:, :, None]
        return columns.reshape(len(rows), len(self._choices) * self._count)

    def least_score(self, threshold_score: float, syllables: int) -> float:
        return threshold_score

    def duration_score(self, match: Match) -> float:
        squeezed = sum(max(_SHORT_SYLLABLE_STEPS - (each.end - each.start), 0) for each in match.syllables)
        return 0.0 - self.settings.duration_weight * squeezed

    def tone_scorer(self, context: Context) -> ToneScorer:
        def score_tones(keyword: Keyword, match: Match) -> ToneScores:
            if not self._language.tones:
                return ToneScores([None] * len(keyword.tokens))
            heard: list[int | None] = []
            total = 0.0
            fits = []
            choices = self._language.tone_choices(keyword.tokens)
            for each, tones in zip(earlier_by(match.syllables, context.first_row), choices, strict=True):
                rows = context.rows[max(each.start, 0) : max(each.end, 0), self._count :]
                heard.append(int(rows.sum(axis=0).argmax()) + 1)
                best = _best_of(rows, tones)
                total += float(best.sum())
                fits.append(float((best - np.logaddexp.reduce(rows, axis=1)).mean()) if tones and len(rows) else 0.0)
            return ToneScores(heard, self.settings.tone_weight * total, log_probabilities=fits)

        return score_tones

    def _copies(self, keyword: Keyword) -> list[int]:
        return [
            self._choices.setdefault(tones, len(self._choices)) for tones in self._language.tone_choices(keyword.tokens)
        ]

    def _bonus(self, rarity: Rarity | None, names: tuple[str, ...]) -> float:
        if not rarity:
            return self.settings.syllable_bonus
        tokens = tuple(name.rpartition("/")[0] for name in names)
        return self.settings.syllable_bonus + self.settings.rarity_weight * (rarity(tokens) - rarity(tokens[:-1]))


def _best_of(rows: np.ndarray, tones: tuple[int, ...]) -> np.ndarray:
    """Each row's score for the likeliest of some tones; 0 for none."""
    return reduce(np.maximum, (rows[:, tone - 1] for tone in tones)) if tones else np.zeros(len(rows), np.float32)
