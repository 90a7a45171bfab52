"""Keyword search between fillers (Chung, 2.1).

A forward and a backward pass through the filler give the best score before and after every boundary. The
lexicon tree starts from the first and ends in the second, so that each keyword gets its own best path, and no
keyword can push another out. In a stream, the backward pass starts from the newest frame, and a keyword's
score is settled once that lies a fixed delay after it.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from syllakit.htk.dictionary import Dictionary
from syllakit.search import grammars
from syllakit.search.decoder import Decoder, Segment
from syllakit.search.graph import NONE, GraphCompiler, reverse
from syllakit.search.network import Network
from syllakit.search.viterbi import Search, trace_back

_ARRIVAL = np.dtype([("score", "f8"), ("timing", "f8"), ("time", "i4"), ("final", "i4"), ("step", "i4")])
_MEMORY = 3000  # Frames: no keyword is longer.
_MAX_STEPS = 100_000
_MAX_LEADERS = 20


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


class KeywordPaths:
    """The keywords' paths through one recording. An arrival is a keyword's best path to one boundary."""

    def __init__(self, search: KeywordSearch, delay: int = 0) -> None:
        self._search, self._delay = search, delay
        self._forward = Search(search.filler.graph, durations=search.durations)
        self._backward = Search(search.filler_backwards, durations=search.durations)
        self._tree = Search(search.tree.graph, search.beam, search.durations, keeps_steps=True)
        self._recent: np.ndarray | None = None  # The frames that unsettled arrivals may precede.
        self._timing_before = np.zeros(0)  # The filler's, at the latest boundaries.
        self._pending, self._filler_step, self._kept_steps = np.zeros(0, _ARRIVAL), NONE, 0

    @property
    def time(self) -> int:
        return max(self._tree.time - 1, 0)

    def feed(self, scores: np.ndarray, *, last: bool) -> tuple[np.ndarray, np.ndarray]:
        """The arrivals that were not settled before, and whether each is now. They hold until the next call."""
        self._tidy()
        before, known = self._forward.advance(scores), len(self._tree.steps)
        rivals = self._forward.leading[: len(before)] if self._search.is_sharp else None
        self._tree.advance(scores, before["score"].copy(), np.full(len(before), -np.inf), rivals)
        self._timing_before = np.r_[self._timing_before[-_MEMORY:], before["timing"]]
        self._recent = scores if self._recent is None else np.concatenate([self._recent[-self._delay - 1 :], scores])
        if len(before):
            self._filler_step, self._filler_end = before["step"][-1], before[-1]

        arrivals = np.concatenate([self._pending, self._arrivals_since(known)])
        is_settled = (arrivals["time"] <= self.time - self._delay) | last
        self._pending = arrivals.compress(~is_settled)
        after, filler, filler_timing = self._look_back(self._recent, last)
        ahead = self.time - arrivals["time"]
        arrivals["score"] += after["score"][ahead] - filler if filler > -np.inf else -np.inf
        arrivals["timing"] += after["timing"][ahead] - filler_timing
        possible = arrivals["score"] > -np.inf
        return arrivals.compress(possible), is_settled[possible]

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
        return self._search.filler.words(trace_back(self._forward.steps, self._filler_step))

    def _arrivals_since(self, known: int) -> np.ndarray:
        steps = self._tree.steps[known:]
        finals = self._search.tree.graph.final[steps["node"]]
        places = np.flatnonzero(finals != NONE)
        arrivals = np.empty(len(places), _ARRIVAL)
        arrivals["final"], arrivals["step"] = finals[places], known + places
        for name in ("score", "timing", "time"):
            arrivals[name] = steps[name][places]
        return arrivals

    def _look_back(self, recent: np.ndarray, last: bool) -> tuple[np.ndarray, float, float]:
        """The filler's best way on from each boundary, the newest first; and its own best score and timing."""
        if last:
            backward = Search(self._search.filler_backwards, durations=self._search.durations)
            return backward.advance(recent[::-1]), self._filler_end["score"], self._filler_end["timing"]
        self._backward.restart_anywhere()
        after = self._backward.advance(recent[::-1])
        timing = 0.0
        if self._search.durations is not None and len(live := self._forward.live):
            timing = live["timing"][live["score"].argmax()]
        return np.concatenate([np.zeros(1, after.dtype), after]), self._forward.best, timing

    def _tidy(self) -> None:
        if len(self._tree.steps) > _MAX_STEPS + 2 * self._kept_steps:
            self._tree.forget([self._pending["step"]])
            self._kept_steps = len(self._tree.steps)
        if len(self._forward.steps) > _MAX_STEPS // 10:
            self._forward.by_final["step"], roots = NONE, [np.array([self._filler_step], np.int32)]
            self._forward.forget(roots, self.time - _MEMORY)
            self._filler_step = roots[0][0]


def best_of_each(arrivals: np.ndarray) -> np.ndarray:
    """Each keyword's best arrival, best first."""
    best = np.full(arrivals["final"].max(initial=0) + 1, -np.inf)
    np.maximum.at(best, arrivals["final"], arrivals["score"])
    chosen = arrivals[arrivals["score"] == best[arrivals["final"]]]
    chosen = chosen[np.unique(chosen["final"], return_index=True)[1]]
    return chosen[np.argsort(-chosen["score"], kind="stable")]


def peaks(arrivals: np.ndarray, min_score: float) -> np.ndarray:
    """The places of the arrivals above `min_score` that beat their own keyword's a frame earlier and later."""
    places = np.flatnonzero(arrivals["score"] > min_score)
    places = places[np.lexsort((arrivals["time"][places], arrivals["final"][places]))]
    chosen = arrivals[places]
    apart, rise = (np.diff(chosen["final"]) != 0) | (np.diff(chosen["time"]) > 1), np.diff(chosen["score"])
    return places[(np.r_[True, apart | (rise > 0)] & np.r_[apart | (rise <= 0), True])[: len(places)]]
