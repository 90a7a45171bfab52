"""Following one speaker's words through a recording of any length, a window at a time.

A window's path is kept up to its last anchor: the end of a run of words that fit well. The next window starts there,
so what was guessed at a window's end is never kept. Speech that has no anchor is sought further on in the text.
"""

from bisect import bisect_left
from collections.abc import Sequence
from itertools import accumulate, takewhile

import numpy as np

from syllakit.alignment.confidence import confidences
from syllakit.alignment.evidence import Evidence
from syllakit.alignment.path import PathFinder, Placed
from syllakit.alignment.refiner import Refiner
from syllakit.alignment.script import Word
from syllakit.audio.read import Audio

WINDOW_SECONDS = 75.0  # At least; it takes in whole blocks.
_UNSETTLED_SECONDS = 15.0  # At a window's end.
_SYLLABLES_A_SECOND, _MIN_SYLLABLES = 8, 400  # Of the text that a window is searched for.
_ANCHOR_SYLLABLES, _ANCHOR_CONFIDENCE, _ANCHOR_PAUSE_SECONDS = 8, 0.5, 2.0
_CUT_PAUSE_SECONDS = 0.2
_PROBE_SECONDS, _MIN_PROBED_SPEECH, _PROBES = 30.0, 3.0, 24
_FOUND_SHARE = 0.4  # Of the speech, which a far part of the text must explain for the search to jump there.


class Follower:
    """`placed` grows as the speech is fed. Its times are in frames from the recording's start."""

    def __init__(self, words: Sequence[Word], finder: PathFinder, refiner: Refiner, rate: int) -> None:
        self.words, self._finder, self._refiner, self._rate = words, finder, refiner, rate
        self.placed: list[Placed] = []
        self._syllables_before = [0, *accumulate(max(word.syllables, 1) for word in words)]
        self._next_word, self._first_step = 0, 0
        self._samples = np.zeros(0, np.float32)  # These two hold what is not settled yet.
        self._evidence: Evidence | None = None

    def feed(self, samples: np.ndarray, evidence: Evidence, *, last: bool) -> None:
        if self._next_word == len(self.words):
            return
        self._samples = np.concatenate([self._samples, samples])
        self._evidence = window = self._evidence.followed_by(evidence) if self._evidence else evidence
        least = 1 if last else self._steps(WINDOW_SECONDS)
        while len(window.gains) >= least and self._next_word < len(self.words):
            placed, steps = self._search(window, last)
            self._settle(placed, window.between(0, steps))
            self._evidence = window = window.between(steps)

    def _steps(self, seconds: float) -> int:
        return round(seconds / self._finder.step)

    def _search(self, window: Evidence, is_last: bool) -> tuple[list[Placed], int]:
        """The words that can be settled, and the steps that they settle."""
        size, first = len(window.gains), self._next_word
        end = self._reach(first, size)
        if is_last and end == len(self.words):
            return self._finish(window), size
        limit = size if is_last else size - self._steps(_UNSETTLED_SECONDS)
        placed = self._find(first, end, window)
        if not self._anchors(placed, limit) and (further := self._seek(end, window)) is not None:
            placed = self._find(further, self._reach(further, size), window)
        if anchors := self._anchors(placed, limit):
            pause = self._steps(_CUT_PAUSE_SECONDS)
            starts = [*(each.start for each in placed[1:]), size]
            chosen = max(
                anchors,
                key=lambda place: (starts[place] - placed[place].end >= pause and 2 * placed[place].end > limit, place),
            )
            return placed[: chosen + 1], min((placed[chosen].end + starts[chosen] + 1) // 2, placed[chosen].end + pause)
        if is_last:
            return placed, size
        kept = [each for each in placed if each.start < size // 2]
        return kept, max([size // 2, *(each.end for each in kept)])

    def _reach(self, first: int, steps: int) -> int:
        """The end of the words that could be said in so many steps."""
        wanted = self._syllables_before[first] + max(_SYLLABLES_A_SECOND * steps * self._finder.step, _MIN_SYLLABLES)
        return min(bisect_left(self._syllables_before, wanted), len(self.words))

    def _find(
        self, first: int, end: int, window: Evidence, *, due: int | None = None, may_skip: bool = True
    ) -> list[Placed]:
        """By default, the words are due whose hints end within the window."""
        words, offset = self.words[first:end], self._first_step * self._finder.step
        if due is None:
            now = offset + len(window.gains) * self._finder.step
            due = len(list(takewhile(lambda word: word.hint and word.hint.end < now, words)))
        placed = self._finder.find(words, window, due=due, offset=offset, may_skip=may_skip) or []
        return [each._replace(number=first + each.number) for each in placed]

    def _finish(self, window: Evidence) -> list[Placed]:
        """A short recording in which nothing fits is given its whole text, for its confidences to condemn."""
        first, end = self._next_word, len(self.words)
        placed = self._find(first, end, window, due=end - first)
        trusted = [own >= _ANCHOR_CONFIDENCE for own in confidences(self.words, placed)]
        if self._first_step or len(placed) == end or 2 * sum(trusted) > len(trusted):
            return placed
        return self._find(first, end, window, due=end, may_skip=False) or placed

    def _anchors(self, placed: Sequence[Placed], limit: int) -> list[int]:
        """Their places among `placed`."""
        anchors, run = [], 0
        for place, (each, confidence) in enumerate(zip(placed, confidences(self.words, placed), strict=True)):
            if place and not self._follows(placed[place - 1], each):
                run = 0
            run += self.words[each.number].syllables
            if run >= _ANCHOR_SYLLABLES and confidence >= _ANCHOR_CONFIDENCE and each.end <= limit:
                anchors.append(place)
        return anchors

    def _follows(self, before: Placed, word: Placed) -> bool:
        is_next = all(each.may_be_unsaid for each in self.words[before.number + 1 : word.number])
        return is_next and word.start - before.end <= self._steps(_ANCHOR_PAUSE_SECONDS)

    def _seek(self, end: int, window: Evidence) -> int | None:
        """The word past `end` at which this speech goes on, if it is in the text."""
        hint, now = self.words[self._next_word].hint, (self._first_step + len(window.gains)) * self._finder.step
        if (hint and hint.end > now) or not window.is_speech.any():  # It is someone else's turn.
            return None
        start = int(window.is_speech.argmax())
        probe = window.between(start, start + self._steps(_PROBE_SECONDS))
        speech = int(probe.is_speech.sum())
        if speech < self._steps(_MIN_PROBED_SPEECH):
            return None
        for _ in range(_PROBES):
            if end == len(self.words):
                break
            first = max(end - (end - self._next_word) // 2, end - _MIN_SYLLABLES // 4)
            end = max(self._reach(first, len(window.gains)), end + 1)
            placed = self._find(first, end, probe, due=0)
            anchors = [placed[place] for place in self._anchors(placed, len(probe.gains))]
            if sum(each.end - each.start for each in anchors) >= _FOUND_SHARE * speech:
                return first
        return None

    def _settle(self, placed: Sequence[Placed], evidence: Evidence) -> None:
        steps, step = len(evidence.gains), self._finder.step
        count = round(steps * step * self._rate)
        if placed:
            first, self._next_word = placed[0].number, placed[-1].number + 1
            audio = Audio(self._samples[: count + self._rate // 20], self._rate)  # With the last frames' windows.
            own = [each._replace(number=each.number - first) for each in placed]
            refined = self._refiner.refine(
                self.words[first : self._next_word], own, audio, evidence, self._first_step * step
            )
            shift = round(self._first_step * step / self._refiner.frame_seconds)
            for each in refined:
                moved = each.with_units(lambda unit: unit._replace(start=shift + unit.start, end=shift + unit.end))
                self.placed.append(moved._replace(number=first + each.number))
        self._samples, self._first_step = self._samples[count:], self._first_step + steps
