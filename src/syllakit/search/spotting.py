"""Keyword search between fillers (Chung, 2.1).

A forward and a backward pass through the filler give the best score before and after every boundary. The
lexicon tree starts from the first and ends in the second, so that each keyword gets its own best path, and no
keyword can push another out. In a stream, the backward pass starts from the newest frame, and a keyword's
score is settled once that lies a fixed delay after it.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from syllakit.base.htk.dictionary import Dictionary
from syllakit.base.jit import lean_kernel
from syllakit.search import grammars
from syllakit.search.decoder import Decoder, Segment
from syllakit.search.graph import NONE, GraphCompiler, reverse
from syllakit.search.history import trace_back
from syllakit.search.network import Network
from syllakit.search.viterbi import Search, no_endings

_ARRIVAL = np.dtype([("score", "f8"), ("timing", "f8"), ("time", "i4"), ("final", "i4"), ("step", "i4")])
_MEMORY = 3000  # Frames: no keyword is longer.
_MAX_STEPS = 100_000
_MAX_LEADERS = 20
_MAX_ACTIVE = 30_000  # It bounds time and memory. The tree of 1,000 keywords has fewer nodes than this.


class Match(NamedTuple):
    entries: list[int]  # The entries that have these syllables.
    score: float  # Eq. 2.1: the log-likelihood of the keyword's path less that of the filler's.
    timing: float  # The part of the score that the durations gave.
    syllables: list[Segment]


class KeywordSearch:
    def __init__(
        self,
        compiler: GraphCompiler,
        dictionary: Dictionary,
        entries: Sequence[tuple[str, ...]],
        *,
        filler_penalty: float,
        pause_penalty: float = 0.0,
        beam: float = np.inf,
        filler_beam: float = np.inf,
        durations: np.ndarray | None = None,
        spellings: Dictionary | None = None,
        word_weight: Callable[[tuple[str, ...]], float] | None = None,
        is_sharp: bool = False,
    ) -> None:
        """The entries are made of the dictionary's words, or of those of `spellings`.

        The beam is measured from the filler's best path that ends a syllable. Sharp scores make that a poor one
        within a syllable, so with `is_sharp` it is measured from the filler's best path of all.
        """
        self.beam, self.durations, self.is_sharp = beam, durations, is_sharp
        self.filler_beam = filler_beam
        self.filler = Decoder(grammars.filler_loop(dictionary, filler_penalty), compiler)
        self.filler_backwards = reverse(self.filler.graph)
        tree = Network()
        tree.labels[0] = grammars.PAUSE_LABEL
        ends = grammars.add_tree(
            tree, spellings or dictionary, entries, 0, pause_weight=pause_penalty, word_weight=word_weight
        )
        sharing: dict[int, list[int]] = {}
        for entry, end in enumerate(ends):
            sharing.setdefault(end, []).append(entry)
        tree.finals, self.entries = list(sharing), list(sharing.values())
        self.tree = Decoder(tree, compiler)
        tree.forget_arcs()


class KeywordPaths:
    """The keywords' paths through one recording. An arrival is a keyword's best path to one boundary."""

    def __init__(self, search: KeywordSearch, delay: int = 0) -> None:
        self._search, self._delay = search, delay
        self._forward = Search(search.filler.graph, search.filler_beam, search.durations)
        self._backward = Search(search.filler_backwards, search.filler_beam, search.durations)
        self._tree = Search(search.tree.graph, search.beam, search.durations, max_active=_MAX_ACTIVE, keeps_steps=True)
        self._recent: np.ndarray | None = None  # The frames that unsettled arrivals may precede.
        self._timing_before = np.zeros(0)  # The filler's, at the latest boundaries.
        self._filler_end = no_endings(1)  # Its best path that ends at the latest boundary.
        self._pending = np.zeros(0, np.int32)  # The tree's steps at which unsettled arrivals are.
        self._kept_steps = 0

    @property
    def time(self) -> int:
        return max(self._tree.time - 1, 0)

    @property
    def is_about_to_forget(self) -> bool:
        """Whether the arrivals so far are lost at the next `feed`."""
        return len(self._tree.steps) > _MAX_STEPS + 2 * self._kept_steps

    def feed(self, scores: np.ndarray, *, last: bool, floor: float = -np.inf) -> tuple[np.ndarray, np.ndarray]:
        """The arrivals above `floor` that were not settled before, and whether each is now."""
        self._tidy()
        before, known = self._forward.advance(scores), len(self._tree.steps)
        rivals = self._forward.leading[: len(before)] if self._search.is_sharp else None
        self._tree.advance(scores, before["score"].copy(), np.full(len(before), -np.inf), rivals)
        self._timing_before = np.concatenate([self._timing_before[-_MEMORY:], before["timing"]])
        self._recent = scores if self._recent is None else np.concatenate([self._recent[-self._delay - 1 :], scores])
        if len(before):
            self._filler_end = before[-1:]

        steps, finals = self._tree.steps, self._search.tree.graph.final
        new = known + np.flatnonzero(finals.take(steps["node"][known:]) != NONE)
        places, settled = np.concatenate([self._pending, new], dtype=np.int32), self.time - self._delay * (not last)
        self._pending = places[steps["time"][places] > settled]
        arrivals, (after, filler, timing) = np.empty(len(places), _ARRIVAL), self._look_back(self._recent, last)
        count = _complete(steps, places, finals, after, self.time, filler, timing, float(floor), arrivals)
        arrivals = arrivals[:count]
        return arrivals, arrivals["time"] <= settled

    def match(self, arrival: np.void) -> Match:
        syllables = self._search.tree.words(trace_back(self._tree.steps, arrival["step"]))
        ago = min(self.time - syllables[0].start + 1, len(self._timing_before))
        timing = arrival["timing"] + self._timing_before[-ago]
        return Match(self._search.entries[arrival["final"]], float(arrival["score"]), float(timing), syllables)

    def is_overtaken(self, match: Match) -> bool:
        """Whether a longer keyword that began no later is still under way, and does better so far."""
        live = self._tree.live
        live = live[(live["score"] - self._forward.best > match.score) & (live["step"] != NONE)]
        for step in live["step"][np.argsort(-live["score"])[:_MAX_LEADERS]]:
            words = self._search.tree.words(trace_back(self._tree.steps, step))
            if len(words) > len(match.syllables) and words[0].start < match.syllables[0].end:
                return True
        return False

    def filler_syllables(self) -> list[Segment]:
        """Those of the best path without a keyword that ends here."""
        return self._search.filler.words(trace_back(self._forward.steps, self._filler_end["step"][0]))

    def _look_back(self, recent: np.ndarray, last: bool) -> tuple[np.ndarray, float, float]:
        """The filler's best way on from each boundary, the newest first; and its own best score and timing."""
        if last:
            backward = Search(self._search.filler_backwards, self._search.filler_beam, self._search.durations)
            score = self._filler_end["score"][0]
            if score == -np.inf and self._search.filler_beam < np.inf:  # The beam kept no path that ends here.
                score = self._forward.best
            return backward.advance(recent[::-1]), score, self._filler_end["timing"][0]
        self._backward.restart_anywhere()
        after = np.zeros(len(recent) + 1, self._filler_end.dtype)
        after[1:] = self._backward.advance(recent[::-1])
        timing = 0.0
        if self._search.durations is not None and len(live := self._forward.live):
            timing = live["timing"][live["score"].argmax()]
        return after, self._forward.best, timing

    def _tidy(self) -> None:
        if self.is_about_to_forget:
            self._tree.forget([self._pending])
            self._kept_steps = len(self._tree.steps)
        if len(self._forward.steps) > _MAX_STEPS // 10:
            self._forward.by_final["step"] = NONE
            self._forward.forget([self._filler_end["step"]], self.time - _MEMORY)


@lean_kernel
def _complete(
    steps: np.ndarray,
    places: np.ndarray,
    finals: np.ndarray,
    after: np.ndarray,
    now: int,
    filler: float,
    filler_timing: float,
    floor: float,
    arrivals: np.ndarray,
) -> int:
    """Eq. 2.1 for the steps at `places`: each goes on with the filler, and the filler's own path is taken off."""
    count = 0
    for place in places[: len(places) * (filler > -np.inf)]:
        step, arrival = steps[place], arrivals[count]
        onward = after[now - step["time"]]
        arrival["score"] = step["score"] + (onward["score"] - filler)
        arrival["timing"] = step["timing"] + (onward["timing"] - filler_timing)
        arrival["time"], arrival["final"], arrival["step"] = step["time"], finals[step["node"]], place
        count += arrival["score"] > floor
    return count


def best_of_each(arrivals: np.ndarray) -> np.ndarray:
    """Each keyword's best arrival, best first."""
    places = np.full(arrivals["final"].max(initial=0) + 1, NONE)
    _find_best(arrivals, places)
    chosen = arrivals.take(places[places != NONE])
    return chosen.take(np.argsort(-chosen["score"], kind="stable"))


@lean_kernel
def _find_best(arrivals: np.ndarray, places: np.ndarray) -> None:
    for place in range(len(arrivals)):
        best = places[arrivals[place]["final"]]
        if best == NONE or arrivals[place]["score"] > arrivals[best]["score"]:
            places[arrivals[place]["final"]] = place


def peaks(arrivals: np.ndarray, least: np.ndarray) -> np.ndarray:
    """The places of the arrivals that beat their final node's `least`, and its arrivals a frame earlier and later."""
    places = np.flatnonzero(arrivals["score"] > least[arrivals["final"]])
    if not len(places):
        return places
    places = places[np.lexsort((arrivals["time"][places], arrivals["final"][places]))]
    chosen = arrivals.take(places)
    apart, rise = (np.diff(chosen["final"]) != 0) | (np.diff(chosen["time"]) > 1), np.diff(chosen["score"])
    return places[np.r_[True, apart | (rise > 0)] & np.r_[apart | (rise <= 0), True]]
