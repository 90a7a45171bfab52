"""The best path through some words for some speech, where either may hold what the other lacks.

Between any two words there may be silence, and speech without text. Any run of words may be skipped, which is
cheapest between sentences. Nothing is pruned.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from syllakit.acoustics.model.scorers import Scorer
from syllakit.base.htk.dictionary import Dictionary
from syllakit.language.language import Language
from syllakit.language.symbols import SILENCE
from syllakit.language.written import Sound
from syllakit.search.decoder import Decoder, Segment
from syllakit.search.grammars import PAUSE_LABEL, add_ways, add_word, ends_in_pause
from syllakit.search.history import Step
from syllakit.search.network import Network
from syllakit.tasks.alignment.evidence import StepEvidence, silent_states
from syllakit.tasks.alignment.script import Break, Hint, Word
from syllakit.tasks.alignment.steering import distances, steered_path, with_states

UNKNOWN, UNKNOWN_UNIT = "<unk>", "spn"

# Costs, on the scale of `StepEvidence`, on which a clear syllable gains about 10 over speech without text.
_PAUSE, _PAUSE_BEFORE_ENCLITIC, _PAUSE_IN_WORD = 0.5, 8.0, 8.0
_OTHER_SPEECH = {Break.NONE: 5.0, Break.CLAUSE: 5.0, Break.SENTENCE: 4.0}  # For each stretch of it.
_SKIP_EDGE = {Break.NONE: 25.0, Break.CLAUSE: 12.0, Break.SENTENCE: 8.0}  # For each end of a run of skipped words.
_PAUSE_IN_WORD_A_SECOND = 5.0
_UNKNOWN_WORD_A_SECOND = 2.0  # A gain, so that such a word takes all the speech that is left beside it.
_LEAST_UNKNOWN_FIT = 0.1  # That of a wrong word. With less, its neighbours would spread over its speech.
_READING_SCALE = 0.1
_WRONG_TIME = 10.0  # For a whole cue that is said away from its hint, so that the speech can overrule it.
_HINT_SLACK, _HINT_RAMP, _SYLLABLE_SECONDS = 0.2, 0.5, 0.2  # Seconds.
_UNKNOWN_WORD_STEPS = 3
_BESIDE_SECONDS, _APART_SECONDS = 0.6, 0.15  # Speech is beside a word for so long, unless such a pause parts them.


class Freedom(NamedTuple):
    """What a path may do besides saying each word in turn."""

    other_fit: float  # That of speech without text. Words that fit worse are left out, if they can be.
    skip_cost: float | None = None  # For a syllable. Without it, none is skipped.
    starts_anywhere: bool = False


FOLLOWING = Freedom(0.25, 0.7)
SEEKING = FOLLOWING._replace(starts_anywhere=True)
FORCED = FOLLOWING._replace(skip_cost=None)
REFINING = Freedom(-0.6)  # The words are known to be there, so they take what speech they can.


class Token(NamedTuple):
    sound: Sound
    units: list[Segment]


class Placed(NamedTuple):
    """A word on the path. Its times are in the scorer's steps, and in frames once they are refined."""

    number: int  # Among the words that were searched.
    tokens: list[Token]
    fit: float  # As `StepEvidence` measures it.
    stray_share: float  # Of the speech in and right beside it: what the path leaves to no word.

    @property
    def start(self) -> int:
        return self.tokens[0].units[0].start

    @property
    def end(self) -> int:
        return self.tokens[-1].units[-1].end

    def with_units(self, change: Callable[[Segment], Segment]) -> "Placed":
        return self._replace(tokens=[token._replace(units=list(map(change, token.units))) for token in self.tokens])


class PathFinder:
    def __init__(self, scorer: Scorer, dictionary: Dictionary, language: Language) -> None:
        self._compiler, self._dictionary, self._language = scorer.compiler, dictionary, language
        self.step, self._silent = scorer.step, silent_states(scorer.compiler)

    def find(
        self, words: Sequence[Word], evidence: StepEvidence, freedom: Freedom, *, due: int, offset: float = 0.0
    ) -> list[Placed]:
        """The words that are said. The first `due` are said or skipped; the path may end before any later one.

        `offset` is the time of the first step. It gives no words if the steps are too few for those that are due.
        """
        scale = evidence.scale(self.step)
        text = _TextNetwork(self._dictionary, self._language, scale, self.step)
        text.add_words(words, due, freedom)
        decoder = Decoder(text.network, self._compiler, mark_states=True)
        graph = with_states(decoder.graph, text.other_arcs, evidence.scores.shape[1])
        graph = with_states(graph, text.unknown_arcs, evidence.scores.shape[1] + 1)
        a_step, speech = scale * self.step, (freedom.other_fit - 1) * evidence.lead
        other = np.where(evidence.is_speech, speech, evidence.scores[:, self._silent].max(axis=1))  # With its pauses.
        unknown = (max(freedom.other_fit, _LEAST_UNKNOWN_FIT) - 1) * evidence.lead + _UNKNOWN_WORD_A_SECOND * a_step
        scores = np.column_stack([evidence.scores, other, unknown])

        hints = list(text.hints)
        spans = np.array([hint[:2] for hint in hints])
        costs = np.array([a_step * _WRONG_TIME / (hint.syllables * _SYLLABLE_SECONDS) for hint in hints])

        def bonus(steps: np.ndarray) -> np.ndarray:
            return -costs * ((distances(offset + steps * self.step, spans) - _HINT_SLACK) / _HINT_RAMP).clip(0, 1)

        path = steered_path(graph, scores, np.array(text.arc_hints), bonus)
        return [] if path is None else _placed_words(decoder, path, text.tokens, evidence, self.step)


class _TextNetwork:
    """A path is labelled with places in `tokens`."""

    def __init__(self, dictionary: Dictionary, language: Language, scale: float, step: float) -> None:
        self._dictionary, self._language, self._scale, self._step = dictionary, language, scale, step
        self.network = Network()
        self.tokens: list[tuple[int, Sound]] = []  # Each with the number of its word.
        self.other_arcs: list[int] = []  # These two kinds have the shape of silence, and scores of their own.
        self.unknown_arcs: list[int] = []
        self.hints = {Hint(-np.inf, np.inf, 1): 0}  # Their numbers.
        self.arc_hints: list[int] = []

    def add_words(self, words: Sequence[Word], due: int, freedom: Freedom) -> None:
        network, before, skipping = self.network, Break.SENTENCE, None
        gaps = [self._add_gap(0, before)]
        for number, (word, following) in enumerate(zip(words, [*words[1:], None], strict=False)):
            self._close_arcs(None)
            end = self._add_word(number, word, gaps[-1]) if word.parts else self._add_unknown(number, gaps[-1])
            self._close_arcs(word.hint)
            gaps.append(self._add_gap(end, word.closing, following))
            if freedom.starts_anywhere:
                network.connect(0, gaps[-1])
            if freedom.skip_cost is not None:
                skipped, cost = network.junction(), freedom.skip_cost * word.syllables
                self._connect(gaps[-2], skipped, cost + _SKIP_EDGE[before])
                if skipping is not None:
                    self._connect(skipping, skipped, cost)
                self._connect(skipped, gaps[-1], _SKIP_EDGE[word.closing])
                skipping = skipped
            before = word.closing
        network.finals += gaps[due:]
        self._close_arcs(None)

    def _connect(self, source: int, target: int, cost: float, unit: str | None = None, a_second: float = 0.0) -> int:
        return self.network.connect(source, target, unit, -cost * self._scale, -a_second * self._step * self._scale)

    def _close_arcs(self, hint: Hint | None) -> None:
        """The arcs that were added last follow this hint."""
        number = self.hints.setdefault(hint, len(self.hints)) if hint else 0
        self.arc_hints += [number] * (len(self.network.arcs) - len(self.arc_hints))

    def _add_gap(self, source: int, kind: Break, following: Word | None = None) -> int:
        gap, pause = self.network.connect(source, self.network.junction(PAUSE_LABEL)), 0.0
        if kind == Break.NONE:
            opening = following.parts[0][0][:1] if following and following.parts else ()
            pause = _PAUSE_BEFORE_ENCLITIC if any(map(self._language.is_enclitic, opening)) else _PAUSE
        self._connect(gap, gap, pause, SILENCE)
        self.other_arcs.append(len(self.network.arcs))
        return self._connect(gap, gap, pause + _OTHER_SPEECH[kind], SILENCE)

    def _token_end(self, number: int, sound: Sound) -> int:
        self.tokens.append((number, sound))
        return self.network.junction(str(len(self.tokens) - 1))

    def _add_unknown(self, number: int, end: int) -> int:
        for _ in range(_UNKNOWN_WORD_STEPS):
            self.unknown_arcs.append(len(self.network.arcs))
            end = self.network.connect(end, self.network.junction(), SILENCE)
        return self.network.connect(end, self._token_end(number, (UNKNOWN, UNKNOWN)))

    def _add_word(self, number: int, word: Word, start: int) -> int:
        may_pause: set[int] = set()  # The junctions at which a syllable or a spoken word has ended.

        def word_of(sound: Sound) -> str:
            return self._language.word(sound[0])

        def say(way: Sequence[Sound], end: int) -> int:
            for sound in way:
                if end in may_pause:
                    pause = self.network.connect(end, self.network.junction(PAUSE_LABEL))
                    end = self._connect(pause, pause, _PAUSE_IN_WORD, SILENCE, _PAUSE_IN_WORD_A_SECOND)
                end = add_word(self.network, self._dictionary, word_of(sound), end, self._token_end(number, sound))
                if ends_in_pause(self._dictionary, word_of(sound)):
                    may_pause.add(end)
            return end

        end = start
        for ways in word.parts:
            end = add_ways(self.network, ways, end, say, word_of, _READING_SCALE * self._scale)
            may_pause.add(end)
        return end


def _placed_words(
    decoder: Decoder, path: list[Step], tokens: Sequence[tuple[int, Sound]], evidence: StepEvidence, step: float
) -> list[Placed]:
    states = np.repeat(*decoder.state_runs(path).T)
    units = {unit.start: unit for unit in decoder.units(path) if unit.name != SILENCE}
    by_word: dict[int, list[Token]] = {}
    for label, start, end, _ in decoder.words(path):
        number, sound = tokens[int(label)]
        own = [units[time] for time in range(start, end) if time in units] or [Segment(UNKNOWN_UNIT, start, end)]
        by_word.setdefault(number, []).append(Token(sound, own))
    steps = {
        number: np.concatenate([np.arange(unit.start, unit.end) for token in said for unit in token.units])
        for number, said in by_word.items()
    }
    is_taken = np.zeros(len(states), bool)
    for taken in steps.values():
        is_taken[taken] = True
    placed = []
    for number, taken in steps.items():
        sides = slice(taken[-1] + 1, None), slice(taken[0] - 1, None, -1) if taken[0] else slice(0)
        stray = sum(_stray_steps(evidence.is_speech[side], is_taken[side], step) for side in sides)
        placed.append(Placed(number, by_word[number], evidence.fit(taken, states[taken]), stray / (stray + len(taken))))
    return placed


def _stray_steps(is_speech: np.ndarray, is_taken: np.ndarray, step: float) -> int:
    """Going away from a word, those of speech before the next word or a pause."""
    count, quiet, reach = 0, 0, round(_BESIDE_SECONDS / step)
    for speech, taken in zip(is_speech[:reach].tolist(), is_taken[:reach].tolist(), strict=True):
        quiet = 0 if speech else quiet + 1
        if taken or quiet * step >= _APART_SECONDS:
            break
        count += speech
    return count
