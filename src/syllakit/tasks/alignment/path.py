"""The best path through some words for some speech, where either may hold what the other lacks.

text_network.py has what a path may do, and at what cost. Nothing is pruned.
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
from syllakit.search.history import Step
from syllakit.tasks.alignment.evidence import StepEvidence, silent_states
from syllakit.tasks.alignment.script import Word
from syllakit.tasks.alignment.steering import distances, steered_path, with_states
from syllakit.tasks.alignment.text_network import Freedom, TextNetwork

UNKNOWN_UNIT = "spn"

# Gains and costs are on the scale of `StepEvidence`.
_UNKNOWN_WORD_A_SECOND = 2.0  # A gain, so that such a word takes all the speech that is left beside it.
_LEAST_UNKNOWN_FIT = 0.1  # That of a wrong word. With less, its neighbours would spread over its speech.
_WRONG_TIME = 10.0  # For a whole cue that is said away from its hint, so that the speech can overrule it.
_HINT_SLACK = 0.2  # Seconds outside a hint that cost nothing.
_HINT_RAMP = 0.5  # Further seconds, over which the cost rises to the full.
_SYLLABLE_SECONDS = 0.2
_BESIDE_SECONDS = 0.6  # Speech is beside a word for so long,
_APART_SECONDS = 0.15  # unless such a pause parts them.


FOLLOWING = Freedom(other_fit=0.25, skip_cost=0.7)
SEEKING = FOLLOWING._replace(starts_anywhere=True)
FORCED = FOLLOWING._replace(skip_cost=None)
REFINING = Freedom(other_fit=-0.6)  # The words are known to be there, so they take what speech they can.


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
        """The same word, with `change` applied to each of its units in order."""
        return self._replace(tokens=[token._replace(units=list(map(change, token.units))) for token in self.tokens])


class PathFinder:
    def __init__(self, scorer: Scorer, dictionary: Dictionary, language: Language) -> None:
        self._compiler = scorer.compiler
        self._dictionary = dictionary
        self._language = language
        self.step = scorer.step
        self._silent = silent_states(scorer.compiler)

    def find(
        self, words: Sequence[Word], evidence: StepEvidence, freedom: Freedom, *, due: int, offset: float = 0.0
    ) -> list[Placed]:
        """The words that are said. The first `due` are said or skipped; the path may end before any later one.

        `offset` is the time of the first step. It gives no words if the steps are too few for those that are due.
        """
        scale = evidence.scale(self.step)
        text = TextNetwork(self._dictionary, self._language, scale, self.step)
        text.add_words(words, due, freedom)
        decoder = Decoder(text.network, self._compiler, mark_states=True)
        # Speech without text and unknown words are scored by two further columns.
        state_count = evidence.scores.shape[1]
        graph = with_states(decoder.graph, text.other_arcs, state_count)
        graph = with_states(graph, text.unknown_arcs, state_count + 1)
        a_step = scale * self.step  # A cost of 1 a second.
        speech = (freedom.other_fit - 1) * evidence.lead
        other = np.where(evidence.is_speech, speech, evidence.scores[:, self._silent].max(axis=1))  # With its pauses.
        unknown = (max(freedom.other_fit, _LEAST_UNKNOWN_FIT) - 1) * evidence.lead + _UNKNOWN_WORD_A_SECOND * a_step
        scores = np.column_stack([evidence.scores, other, unknown])

        hints = list(text.hints)
        spans = np.array([(hint.start, hint.end) for hint in hints])
        costs = np.array([a_step * _WRONG_TIME / (hint.syllables * _SYLLABLE_SECONDS) for hint in hints])

        def bonus(steps: np.ndarray) -> np.ndarray:
            return -costs * ((distances(offset + steps * self.step, spans) - _HINT_SLACK) / _HINT_RAMP).clip(0, 1)

        path = steered_path(graph, scores, np.array(text.arc_hints), bonus)
        return [] if path is None else _placed_words(decoder, path, text.tokens, evidence, self.step)


def _placed_words(
    decoder: Decoder, path: list[Step], tokens: Sequence[tuple[int, Sound]], evidence: StepEvidence, step: float
) -> list[Placed]:
    """`tokens` has the word's number and the sound for each of the path's labels."""
    states = decoder.states(path)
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
        start, end = taken[0], taken[-1] + 1
        stray = _stray_steps(evidence.is_speech[end:], is_taken[end:], step)
        stray += _stray_steps(evidence.is_speech[:start][::-1], is_taken[:start][::-1], step)
        fit = evidence.fit(taken, states[taken])
        placed.append(Placed(number, by_word[number], fit, stray_share=stray / (stray + len(taken))))
    return placed


def _stray_steps(is_speech: np.ndarray, is_taken: np.ndarray, step: float) -> int:
    """The steps of speech before the next word or a pause. Both arrays run away from the word."""
    count = 0
    quiet = 0
    reach = round(_BESIDE_SECONDS / step)
    for speech, taken in zip(is_speech[:reach].tolist(), is_taken[:reach].tolist(), strict=True):
        quiet = 0 if speech else quiet + 1
        if taken or quiet * step >= _APART_SECONDS:
            break
        if speech:
            count += 1
    return count
