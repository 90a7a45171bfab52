"""Following one speaker's words through a recording of any length, a window at a time.

A window's path is kept up to its last anchor: the end of a run of words that fit well. The next window starts there,
so what was guessed at a window's end is never kept. Speech that has no anchor is sought elsewhere in the text.
"""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from itertools import accumulate, islice, pairwise, takewhile

import numpy as np

from syllakit.signal.audio.samples import Audio
from syllakit.tasks.alignment.confidence import TRUSTED, confidences
from syllakit.tasks.alignment.evidence import StepEvidence
from syllakit.tasks.alignment.hard_speech import JUDGED_WORDS, LENIENT, MIN_JUDGED_WORDS, beats_chance, freedom_for
from syllakit.tasks.alignment.path import FOLLOWING, FORCED, SEEKING, PathFinder, Placed
from syllakit.tasks.alignment.refiner import Refiner
from syllakit.tasks.alignment.script import Break, Word
from syllakit.tasks.alignment.text_network import Freedom

_WINDOW_SECONDS = 75.0  # At least; it takes in whole blocks.
_UNSETTLED_SECONDS = 15.0  # At a window's end.
# Of the text that a window is searched for.
_SYLLABLES_A_SECOND = 8
_MIN_SYLLABLES = 400
_ANCHOR_SYLLABLES = 8  # In a row, before a word can be an anchor.
_LONE_ANCHOR_SYLLABLES = 24  # The same, after speech without text.
_ANCHOR_PAUSE_SECONDS = 2.0
_CUT_PAUSE_SECONDS = 0.2
_SEARCHES = 3  # Of one window, each more lenient than the last.
_PROBE_SECONDS = 55.0  # Of speech that is sought elsewhere in the text,
_PROBES = 32  # in at most so many places.
_FOUND_SECONDS = 3.0  # Of anchors, for the search to jump to a far part of the text.
_JUMP_WORDS = 30  # To pass over more is a jump.
_REVOCABLE_WORDS = 150  # A jump is taken back if the speech returns before so many more words.


class Follower:
    """`placed` grows as the speech is fed. Its times are in frames from the recording's start."""

    def __init__(self, words: Sequence[Word], finder: PathFinder, refiner: Refiner, rate: int) -> None:
        self.words = words
        self._finder = finder
        self._refiner = refiner
        self._rate = rate
        self.placed: list[Placed] = []
        self._syllables_before = [0, *accumulate(max(word.syllables, 1) for word in words)]
        self._next_word = 0
        self._first_step = 0
        self._samples = np.zeros(0, np.float32)  # These two hold what is not settled yet.
        self._evidence: StepEvidence | None = None

    def feed(self, samples: np.ndarray, evidence: StepEvidence, *, last: bool) -> None:
        """Take the next block of the recording, with its scores, and settle every window that is full."""
        if self._next_word == len(self.words):
            return
        self._samples = np.concatenate([self._samples, samples])
        window = self._evidence.followed_by(evidence) if self._evidence else evidence
        least = 1 if last else self._steps(_WINDOW_SECONDS)
        while len(window.scores) >= least and self._next_word < len(self.words):
            placed, steps = self._search(window, last)
            self._settle(placed, window.between(0, steps))
            window = window.between(steps)
        self._evidence = window

    def _steps(self, seconds: float) -> int:
        return round(seconds / self._finder.step)

    def _seconds(self, step: int) -> float:
        """The time of a step of the window."""
        return (self._first_step + step) * self._finder.step

    def _search(self, window: StepEvidence, is_last: bool) -> tuple[list[Placed], int]:
        """The words that can be settled, and the steps that they settle."""
        size = len(window.scores)
        if is_last and self._reach(self._next_word, size) == len(self.words):
            return self._finish(window), size
        limit = size if is_last else size - self._steps(_UNSETTLED_SECONDS)
        placed = self._follow(window)
        if not self._anchors(placed, window, limit):
            found = self._seek(window)
            if found is not None:
                self.placed = [each for each in self.placed if each.number < found]
                self._next_word = found
                placed = self._follow(window)
        if anchors := self._anchors(placed, window, limit):
            return self._cut(placed, anchors, size)
        if is_last:
            return placed, size
        kept = [each for each in placed if each.start < size // 2]  # The half that its sequel has borne out.
        return kept, max([size // 2, *(each.end for each in kept)])

    def _without_crammed(self, placed: Sequence[Placed], window: StepEvidence) -> list[Placed]:
        """Drop the sentences that were squeezed into the speech of other words.

        A sentence that fits badly is kept if it fills the speech between its neighbours, as hard speech does.
        """
        ends = [place for place, each in enumerate(placed, 1) if self.words[each.number].closing == Break.SENTENCE]
        kept: list[Placed] = []
        for first, end in pairwise(sorted({0, *ends, len(placed)})):
            sentence = placed[first:end]
            room_start = kept[-1].end if kept else 0
            room_end = placed[end].start if end < len(placed) else None
            is_checkable = any(self.words[each.number].parts for each in sentence)
            if (
                _fills(sentence, window.is_speech[room_start:room_end])
                or not is_checkable
                or self.words[sentence[0].number].hint
                or self._is_trusted(sentence)
            ):
                kept += sentence
        return kept

    def _is_trusted(self, placed: Sequence[Placed]) -> bool:
        """Whether most of them are."""
        return 2 * sum(own >= TRUSTED for own in confidences(self.words, placed)) > len(placed)

    def _cut(self, placed: list[Placed], anchors: Sequence[int], size: int) -> tuple[list[Placed], int]:
        """The words up to an anchor, and the step at which the next window starts.

        It is the last anchor in the window's second half that a pause follows, or else the last of all.
        """
        pause = self._steps(_CUT_PAUSE_SECONDS)
        next_starts = [*(each.start for each in placed[1:]), size]
        late = [place for place in anchors if 2 * placed[place].end > size]
        last = max((place for place in late if next_starts[place] - placed[place].end >= pause), default=anchors[-1])
        end = placed[last].end
        return placed[: last + 1], min((end + next_starts[last]) // 2, end + pause)

    def _reach(self, first: int, steps: int) -> int:
        """The end of the words that could be said in so many steps."""
        wanted = self._syllables_before[first] + max(_SYLLABLES_A_SECOND * steps * self._finder.step, _MIN_SYLLABLES)
        return min(bisect_left(self._syllables_before, wanted), len(self.words))

    def _follow(self, window: StepEvidence, *, due: int | None = None) -> list[Placed]:
        """With the freedom that suits the speech so far, and again if this window shows it to be harder."""
        earlier = self.placed[-JUDGED_WORDS:]
        freedom = freedom_for(earlier)
        for _ in range(_SEARCHES):
            placed = self._find(self._next_word, window, freedom, due=due)
            used = freedom
            freedom = freedom_for([*earlier, *placed][-JUDGED_WORDS:])
            if freedom.other_fit >= used.other_fit:
                break
        may_be_hard = freedom != FOLLOWING or len(earlier) + len(placed) < MIN_JUDGED_WORDS
        if may_be_hard and len(self.words) - self._next_word > len(placed) and not _fills(placed, window.is_speech):
            lenient = self._find(self._next_word, window, LENIENT, due=due)
            if len(lenient) > 2 * len(placed) and beats_chance(self._finder, self.words, lenient, window):
                return lenient
        return placed

    def _find(self, first: int, window: StepEvidence, freedom: Freedom, *, due: int | None = None) -> list[Placed]:
        """Search the window for the words from number `first` on.

        The first `due` must be said or skipped: by default, those whose hints end within the window.
        """
        words = self.words[first : self._reach(first, len(window.scores))]
        if due is None:
            now = self._seconds(len(window.scores))
            due = len(list(takewhile(lambda word: word.hint and word.hint.end < now, words)))
        placed = self._finder.find(words, window, freedom, due=due, offset=self._seconds(0))
        placed = [each._replace(number=first + each.number) for each in placed]
        return self._without_crammed(placed, window) if freedom.skip_cost is not None else placed

    def _finish(self, window: StepEvidence) -> list[Placed]:
        """Search the last window, in which every word that is left is due.

        A short recording in which nothing fits is given its whole text, so that its confidences show the mismatch.
        """
        left = len(self.words) - self._next_word
        placed = self._follow(window, due=left)
        if self._first_step or len(placed) == left or self._is_trusted(placed):
            return placed
        return self._find(0, window, FORCED, due=left) or placed

    def _anchors(self, placed: Sequence[Placed], window: StepEvidence, limit: int) -> list[int]:
        """The places among `placed` of the anchors that end by step `limit`.

        Speech without text may hold a like phrase by chance, so a longer run of words must follow it.
        """
        anchors = []
        wanted = _ANCHOR_SYLLABLES
        for place, (each, confidence) in enumerate(zip(placed, confidences(self.words, placed), strict=True)):
            before = placed[place - 1] if place else None
            gap_start = before.end if before else 0
            if window.is_speech[gap_start : each.start].sum() > self._steps(_ANCHOR_PAUSE_SECONDS):
                wanted = _LONE_ANCHOR_SYLLABLES
            elif before and not self._follows(before, each):
                wanted = max(wanted, _ANCHOR_SYLLABLES)
            wanted -= self.words[each.number].syllables
            if wanted <= 0 and confidence >= TRUSTED and each.end <= limit:
                anchors.append(place)
        return anchors

    def _follows(self, before: Placed, word: Placed) -> bool:
        is_next = all(each.may_be_unsaid for each in self.words[before.number + 1 : word.number])
        return is_next and word.start - before.end <= self._steps(_ANCHOR_PAUSE_SECONDS)

    def _seek(self, window: StepEvidence) -> int | None:
        """The word at which this speech goes on, if it is anywhere that `_far_places` has."""
        hint = self.words[self._next_word].hint
        if hint and hint.end > self._seconds(len(window.scores)):  # It is someone else's turn.
            return None
        probe = window.between(0, self._steps(_PROBE_SECONDS))
        if probe.is_speech.sum() < self._steps(_FOUND_SECONDS):
            return None
        for first in islice(self._far_places(len(probe.scores)), _PROBES):
            placed = self._find(first, probe, SEEKING, due=0)
            anchors = self._anchors(placed, probe, len(probe.scores))
            if sum(placed[place].end - placed[place].start for place in anchors) >= self._steps(_FOUND_SECONDS):
                start = anchors[0]
                while start and placed[start].number - placed[start - 1].number <= _JUMP_WORDS:
                    start -= 1
                if all(each.number != placed[start].number for each in self.placed[-_REVOCABLE_WORDS:]):
                    return placed[start].number
        return None

    def _far_places(self, steps: int) -> Iterator[int]:
        """Text that was lately jumped over, as after a preview; then the rest, in parts that overlap."""
        numbers = [-1, *(each.number for each in self.placed)][-_REVOCABLE_WORDS:]
        yield from (before + 1 for before, after in pairwise(numbers) if after - before > _JUMP_WORDS)
        first = self._next_word
        while True:
            yield first
            end = self._reach(first, steps)
            if end == len(self.words):
                return
            first = end - (end - first) // 8

    def _settle(self, placed: Sequence[Placed], evidence: StepEvidence) -> None:
        """Refine the words of the window's first steps, which `evidence` covers, and move the window past those."""
        steps = len(evidence.scores)
        count = round(steps * self._finder.step * self._rate)  # Of samples.
        if placed:
            first = placed[0].number
            self._next_word = placed[-1].number + 1
            audio = Audio(self._samples[: count + self._rate // 20], self._rate)  # With the last frames' windows.
            own = [each._replace(number=each.number - first) for each in placed]
            refined = self._refiner.refine(self.words[first : self._next_word], own, audio, evidence, self._seconds(0))
            shift = round(self._seconds(0) / self._refiner.frame_seconds)
            for each in refined:
                moved = each.with_units(lambda unit: unit._replace(start=shift + unit.start, end=shift + unit.end))
                self.placed.append(moved._replace(number=first + each.number))
        self._samples = self._samples[count:]
        self._first_step += steps


def _fills(placed: Sequence[Placed], is_speech: np.ndarray) -> bool:
    """Whether the words take up more than half of the speech."""
    return bool(2 * sum(each.end - each.start for each in placed) > is_speech.sum())
