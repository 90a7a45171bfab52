"""The network of what a path through a text may do.

Between any two words there may be silence, and speech without text. Any run of words may be skipped, which is
cheapest between sentences.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from syllakit.base.htk.dictionary import Dictionary
from syllakit.language.language import Language
from syllakit.language.symbols import SILENCE
from syllakit.language.written import Sound
from syllakit.search.grammars import PAUSE_LABEL, add_ways, add_word, ends_in_pause
from syllakit.search.network import Network
from syllakit.tasks.alignment.script import Break, Hint, Word

UNKNOWN = "<unk>"  # The token of a word that cannot be pronounced.

# Costs, on the scale of `StepEvidence`, on which a clear syllable gains about 10 over speech without text.
_PAUSE = 0.5
_PAUSE_BEFORE_ENCLITIC = 8.0
_PAUSE_IN_WORD = 8.0
_OTHER_SPEECH = {Break.NONE: 5.0, Break.CLAUSE: 5.0, Break.SENTENCE: 4.0}  # For each stretch of it.
_SKIP_EDGE = {Break.NONE: 25.0, Break.CLAUSE: 12.0, Break.SENTENCE: 8.0}  # For each end of a run of skipped words.
_PAUSE_IN_WORD_A_SECOND = 5.0
_READING_SCALE = 0.1
_UNKNOWN_WORD_STEPS = 3


class Freedom(NamedTuple):
    """What a path may do besides saying each word in turn."""

    other_fit: float  # That of speech without text. Words that fit worse are left out, if they can be.
    skip_cost: float | None = None  # For a syllable. Without it, none is skipped.
    starts_anywhere: bool = False


class TextNetwork:
    """A path's labels are places in `tokens`. `scale` is a cost of 1 in the scores, and `step` is in seconds."""

    def __init__(self, dictionary: Dictionary, language: Language, scale: float, step: float) -> None:
        self._dictionary = dictionary
        self._language = language
        self._scale = scale
        self._step = step
        self.network = Network()
        self.tokens: list[tuple[int, Sound]] = []  # Each with the number of its word.
        self.other_arcs: list[int] = []  # These two kinds have the shape of silence, and scores of their own.
        self.unknown_arcs: list[int] = []
        self.hints = {Hint(-np.inf, np.inf, 1): 0}  # Each with its number. The first allows any time.
        self.arc_hints: list[int] = []  # The number of each arc's hint.

    def add_words(self, words: Sequence[Word], due: int, freedom: Freedom) -> None:
        """A gap stands before and after each word. A path may end in any gap after the first `due` words."""
        network = self.network
        before = Break.SENTENCE
        skipping = None  # The junction that a path is at when it has skipped the word before.
        gaps = [self._add_gap(0, before)]
        for number, (word, following) in enumerate(zip(words, [*words[1:], None], strict=False)):
            self._give_hint(None)
            end = self._add_word(number, word, gaps[-1]) if word.parts else self._add_unknown(number, gaps[-1])
            self._give_hint(word.hint)
            gaps.append(self._add_gap(end, word.closing, following))
            if freedom.starts_anywhere:
                network.connect(0, gaps[-1])
            if freedom.skip_cost is not None:
                skipped = network.junction()
                cost = freedom.skip_cost * word.syllables
                self._connect(gaps[-2], skipped, cost + _SKIP_EDGE[before])
                if skipping is not None:
                    self._connect(skipping, skipped, cost)
                self._connect(skipped, gaps[-1], _SKIP_EDGE[word.closing])
                skipping = skipped
            before = word.closing
        network.finals += gaps[due:]
        self._give_hint(None)

    def _connect(self, source: int, target: int, cost: float, unit: str | None = None, a_second: float = 0.0) -> int:
        return self.network.connect(source, target, unit, -cost * self._scale, -a_second * self._step * self._scale)

    def _give_hint(self, hint: Hint | None) -> None:
        """To the arcs that have been added since the last call."""
        number = self.hints.setdefault(hint, len(self.hints)) if hint else 0
        self.arc_hints += [number] * (len(self.network.arcs) - len(self.arc_hints))

    def _add_gap(self, source: int, kind: Break, following: Word | None = None) -> int:
        """A junction with two loops: silence, and speech without text."""
        gap = self.network.connect(source, self.network.junction(PAUSE_LABEL))
        pause = self._pause_cost(following) if kind == Break.NONE else 0.0
        self._connect(gap, gap, pause, SILENCE)
        self.other_arcs.append(len(self.network.arcs))
        return self._connect(gap, gap, pause + _OTHER_SPEECH[kind], SILENCE)

    def _pause_cost(self, following: Word | None) -> float:
        """Where the text has no punctuation."""
        if following and following.parts:
            likeliest = following.parts[0][0]
            if likeliest and self._language.is_enclitic(likeliest[0]):
                return _PAUSE_BEFORE_ENCLITIC
        return _PAUSE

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
            token, _ = sound
            return self._language.word(token)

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
