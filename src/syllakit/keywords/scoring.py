"""What each scorer adds to the keyword search: durations and tone rescoring, or tones inside the search."""

import math
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, partial, reduce
from typing import Any, NamedTuple

import numpy as np

from syllakit.hmm.duration import duration_scores
from syllakit.htk.dictionary import Dictionary, Pronunciation
from syllakit.keywords.lists import Keyword
from syllakit.lm.ngram import ROOT, SPECIAL, NGram
from syllakit.model.folder import ModelFolder
from syllakit.model.scorers import NeuralScorer, Scorer
from syllakit.neural.topology import SILENT_STATE, make_hmms
from syllakit.pitch.rapt import PitchTrack
from syllakit.search.decoder import Segment
from syllakit.search.graph import GraphCompiler
from syllakit.search.spotting import KeywordSearch, Match
from syllakit.tone.recogniser import heard_tones, tone_score

TOKEN_MODEL = "lm/tokens.npz"
_SHORT_SYLLABLE_STEPS = 6
_SHORT_LIST, _LONG_LIST = 100, 1000


@dataclass(frozen=True)
class SpottingSettings:
    filler_penalty: float = -55.0  # For each filler syllable.
    pause_penalty: float = -1.0  # For each frame of a pause inside a keyword.
    beam: float = 200.0  # How far below the filler a keyword is followed.
    long_list_share: float = 1.0  # Of the beam, which a long list needs less of.
    candidates: int = 10
    duration_weight: float = 0.0
    tone_weight: float = 0.0
    tone_offset: float = 0.0  # For each syllable: eq. 5.2 alone costs a long keyword more than a short one.
    # The log odds that a candidate is right, from its score and its number of syllables.
    odds_per_score: float = 0.03
    odds_per_syllable: float = 0.0
    odds_offset: float = -3.0
    threshold: float = 0.5
    list_size: int = 0  # Of the list for which the threshold was set; 0 if it is not known.

    def beam_for(self, list_size: int) -> float:
        """The beam must reach the last candidate, and the more keywords there are, the nearer the filler that is."""
        length = np.interp(math.log(list_size), np.log([_SHORT_LIST, _LONG_LIST]), [0, 1])
        return float(self.beam * self.long_list_share**length)


@dataclass(frozen=True)
class NeuralSpottingSettings(SpottingSettings):
    filler_penalty: float = 0.0
    pause_penalty: float = -0.3
    beam: float = 12.0
    tone_weight: float = 0.12  # Of each frame's tone.
    duration_weight: float = 1.0  # Of each step by which a syllable is under 180 ms: wrong keywords squeeze theirs.
    syllable_bonus: float = 3.0
    rarity_weight: float = 0.5  # Of minus the log probability of a keyword's syllables in ordinary speech.
    odds_per_score: float = 0.8
    odds_offset: float = -9.0


class Context(NamedTuple):
    """What lies round the matches of a block."""

    rows: np.ndarray  # The latest rows of scores.
    first_row: int
    fillers: Callable[[], list[Segment]]
    pitch: Callable[[], tuple[PitchTrack, int]] | None  # A track, and the row at which it starts.


class Hearing(NamedTuple):
    """A closer look at one match."""

    tones: list[int | None]
    tone_score: float = 0.0
    added: float = 0.0  # The part of it that the search has not counted. It does not decide which ten are kept.


Listener = Callable[[Keyword, Match], Hearing]


class GaussianScoring:
    """The thesis's: durations inside the search (eq. 5.1), and tones afterwards (eq. 5.2)."""

    def __init__(self, model: ModelFolder, scorer: Scorer, keywords: Sequence[Keyword], **overrides: Any) -> None:
        self.settings = settings = model.section("spotting", SpottingSettings, overrides)
        self._tones = model.tones if settings.tone_weight else None
        self.pitch_options = self._tones.pitch if self._tones else None
        self.search = KeywordSearch(
            scorer.compiler,
            model.dictionary,
            [tuple(map(model.language.word, keyword.tokens)) for keyword in keywords],
            filler_penalty=settings.filler_penalty,
            pause_penalty=settings.pause_penalty,
            beam=settings.beam_for(len(keywords)),
            durations=duration_scores(model.durations, settings.duration_weight) if settings.duration_weight else None,
        )

    def columns(self, rows: np.ndarray) -> np.ndarray:
        return rows

    def least_score(self, threshold_score: float, syllables: int) -> float:
        """What the search must give a hit: more than the filler, and all that the tones cannot add."""
        return max(threshold_score - max(self.settings.tone_offset, 0) * syllables, 0.0)

    def duration_score(self, match: Match) -> float:
        """Besides the search's own."""
        return 0.0

    def listener(self, context: Context) -> Listener:
        tones, pitch, settings = self._tones, context.pitch, self.settings
        if not tones or not pitch:
            return lambda keyword, _: Hearing([None] * len(keyword.tokens))

        @cache
        def surroundings() -> tuple[Any, list[Segment], int]:
            track, first = pitch()
            fillers = _earlier_by([each for each in context.fillers() if each.start >= first], first)
            return tones.contour(track, fillers), fillers, first

        def listen(keyword: Keyword, match: Match) -> Hearing:
            contour, fillers, first = surroundings()
            probabilities = tones.hear(contour, _earlier_by(match.syllables, first), fillers)
            heard = heard_tones(probabilities)
            voiced = len(heard) - heard.count(None)
            score = settings.tone_weight * tone_score(probabilities, keyword.tokens) + settings.tone_offset * voiced
            return Hearing(heard, score, score)

        return listen


def _earlier_by(segments: Sequence[Segment], frames: int) -> list[Segment]:
    return [each._replace(start=each.start - frames, end=each.end - frames) for each in segments]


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
            before, state = self(tokens[:-1]), self._known[tokens[:-1]][1]
            ways = [self._ngram.follow(state, each) for each in self._in_any_tone.get(tokens[-1], tokens[-1:])]
            self._known[tokens] = before - math.log(sum(math.exp(log) for log, _ in ways)), max(ways)[1]
        return self._known[tokens][0]


class NeuralScoring:
    """A keyword's states are copies of the network's with its tones' scores added. The filler takes any tone.

    The network has learnt which syllables are common. A keyword gets that back, as if the filler paid for them
    by an n-gram, so that a rare name needs less evidence than one that ordinary words may spell by chance.
    """

    pitch_options = None

    def __init__(self, model: ModelFolder, scorer: NeuralScorer, keywords: Sequence[Keyword], **overrides: Any) -> None:
        self.settings = settings = model.section(scorer.section("spotting"), NeuralSpottingSettings, overrides)
        self._language, self._count = model.language, scorer.state_count
        self._choices: dict[tuple[int, ...], int] = {(): 0}  # Each set of tones has a copy of the states.
        entries = [
            tuple(sys.intern(f"{token}/{copy}") for token, copy in zip(each.tokens, self._copies(each), strict=True))
            for each in keywords
        ]

        states, spellings = dict(scorer.network.states), Dictionary()
        for name in {name for entry in entries for name in entry}:
            token, _, copy = name.rpartition("/")
            own = model.dictionary[self._language.word(token)]
            spoken = {unit for each in own for unit in each.units if states[unit] != (SILENT_STATE,)}
            states |= {
                f"{unit}/{copy}": tuple(int(copy) * self._count + each for each in states[unit]) for unit in spoken
            }
            spellings[name] = [
                Pronunciation(tuple(f"{unit}/{copy}" if unit in spoken else unit for unit in each.units))
                for each in own
            ]
        self.search = KeywordSearch(
            GraphCompiler(make_hmms(states)),
            model.dictionary,
            entries,
            filler_penalty=settings.filler_penalty,
            pause_penalty=settings.pause_penalty,
            beam=settings.beam_for(len(keywords)),
            spellings=spellings,
            word_weight=partial(self._bonus, Rarity(model)),
            is_sharp=True,
        )

    def columns(self, rows: np.ndarray) -> np.ndarray:
        tones = np.column_stack([_best_of(rows[:, self._count :], each) for each in self._choices])
        columns = rows[:, None, : self._count] + np.float32(self.settings.tone_weight) * tones[:, :, None]
        return columns.reshape(len(rows), len(self._choices) * self._count)

    def least_score(self, threshold_score: float, syllables: int) -> float:
        return threshold_score

    def duration_score(self, match: Match) -> float:
        squeezed = sum(max(_SHORT_SYLLABLE_STEPS - (each.end - each.start), 0) for each in match.syllables)
        return 0.0 - self.settings.duration_weight * squeezed

    def listener(self, context: Context) -> Listener:
        def listen(keyword: Keyword, match: Match) -> Hearing:
            if not self._language.tones:
                return Hearing([None] * len(keyword.tokens))
            heard: list[int | None] = []
            total, choices = 0.0, self._language.tone_choices(keyword.tokens)
            for each, tones in zip(_earlier_by(match.syllables, context.first_row), choices, strict=True):
                rows = context.rows[max(each.start, 0) : max(each.end, 0), self._count :]
                heard.append(int(rows.sum(axis=0).argmax()) + 1)
                total += float(_best_of(rows, tones).sum())
            return Hearing(heard, self.settings.tone_weight * total)

        return listen

    def _copies(self, keyword: Keyword) -> list[int]:
        return [
            self._choices.setdefault(tones, len(self._choices)) for tones in self._language.tone_choices(keyword.tokens)
        ]

    def _bonus(self, rarity: Rarity, names: tuple[str, ...]) -> float:
        tokens = tuple(name.rpartition("/")[0] for name in names)
        return self.settings.syllable_bonus + self.settings.rarity_weight * (rarity(tokens) - rarity(tokens[:-1]))


def _best_of(rows: np.ndarray, tones: tuple[int, ...]) -> np.ndarray:
    """Each row's score for the likeliest of some tones; 0 for none."""
    return reduce(np.maximum, (rows[:, tone - 1] for tone in tones)) if tones else np.zeros(len(rows), np.float32)
