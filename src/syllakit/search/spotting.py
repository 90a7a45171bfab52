"""Keyword search between fillers (Chung, 2.1).

A forward and a backward pass through the filler give the best score before and after every boundary. The
lexicon tree starts from the first and ends in the second, so that each keyword gets its own best path, and no
keyword can push another out. In a stream, the backward pass starts from the newest frame, and a keyword's
score is settled once that lies a fixed delay after it. Where a recording comes whole, the backward pass also tells
a long list's tree which of its tokens no filler could bring to a good end: the search *looks ahead*.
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

# A word end is a keyword's best path to one boundary: the token that left its final node there.
_WORD_END = np.dtype([("score", "f8"), ("timing", "f8"), ("time", "i4"), ("final", "i4"), ("step", "i4")])
_MEMORY = 3000  # Frames: no keyword is longer.
_MAX_STEPS = 100_000
_MAX_LEADERS = 20
_LOOK_AHEAD_SHARE = 0.75  # Of a beam that was widened for durations. It keeps 99.5% of the ten best on dev.
_ENTRIES_A_CANDIDATE = 25  # In a shorter list, the last candidate lies too far below the filler to look ahead.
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
        beam_from_best_token: bool = False,
        candidates: int = 10,
    ) -> None:
        """The entries are made of the dictionary's words, or of those of `spellings`.

        The beam is measured from the filler's best path that ends a syllable. A network's peaked scores make that a
        poor one within a syllable, so with `beam_from_best_token` it is measured from the filler's best path of all.
        """
        self.beam = beam
        self.filler_beam = filler_beam
        self.durations = durations
        self.beam_from_best_token = beam_from_best_token
        self.candidates = candidates  # Looking ahead must leave so many keywords.
        self.look_ahead_beam = np.inf
        reaches_every_state = not spellings and filler_beam == np.inf  # The filler, of those of the tree.
        if reaches_every_state and len(entries) >= _ENTRIES_A_CANDIDATE * candidates:
            self.look_ahead_beam = beam if durations is None else _LOOK_AHEAD_SHARE * beam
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
        tree.finals = list(sharing)
        self.entries = list(sharing.values())  # For each final node.
        self.tree = Decoder(tree, compiler)
        tree.forget_arcs()


class KeywordPaths:
    """The keywords' paths through one recording. A word end is settled `delay` frames after it."""

    def __init__(self, search: KeywordSearch, delay: int = 0) -> None:
        self._search = search
        self._delay = delay
        self._forward = Search(search.filler.graph, search.filler_beam, search.durations)
        self._backward = Search(search.filler_backwards, search.filler_beam, search.durations)
        self._tree = self._new_tree()
        self._recent: np.ndarray | None = None  # The frames that unsettled word ends may precede.
        self._timing_before = np.zeros(0)  # The filler's, at the latest boundaries.
        self._filler_end = no_endings(1)  # Its best path that ends at the latest boundary.
        self._pending = np.zeros(0, np.int32)  # The tree's steps at which unsettled word ends are.
        self._kept_steps = 0

    @property
    def time(self) -> int:
        return max(self._tree.time - 1, 0)

    @property
    def is_about_to_forget(self) -> bool:
        """Whether the word ends so far are lost at the next `feed`."""
        return len(self._tree.steps) > _MAX_STEPS + 2 * self._kept_steps

    def feed(self, scores: np.ndarray, *, last: bool, floor: float = -np.inf) -> tuple[np.ndarray, np.ndarray]:
        """From more frames by states: the word ends above `floor` that were not settled, and whether each is now."""
        self._tidy()
        is_whole = last and self._recent is None
        before = self._forward.advance(scores)
        self._timing_before = np.concatenate([self._timing_before[-_MEMORY:], before["timing"]])
        self._recent = scores if self._recent is None else np.concatenate([self._recent[-self._delay - 1 :], scores])
        if len(before):
            self._filler_end = before[-1:]

        ways_on = None
        if is_whole and self._search.look_ahead_beam < np.inf and self._filler_end["score"][0] > -np.inf:
            ways_on = np.full(scores.shape, -np.inf, np.float32)
        after, filler, timing = self._look_back(self._recent, last, ways_on)
        rivals = self._forward.leading[: len(before)] if self._search.beam_from_best_token else None
        known = len(self._tree.steps)
        if ways_on is None or not self._search_looking_ahead(scores, before, after, ways_on, rivals):
            self._tree.advance(scores, before["score"], np.full(len(before), -np.inf), rivals)

        steps = self._tree.steps
        finals = self._search.tree.graph.final
        new = known + np.flatnonzero(finals.take(steps["node"][known:]) != NONE)
        places = np.concatenate([self._pending, new], dtype=np.int32)
        settled = self.time if last else self.time - self._delay
        self._pending = places[steps["time"][places] > settled]
        word_ends = np.empty(len(places), _WORD_END)
        count = 0
        if filler > -np.inf:
            count = _complete(steps, places, finals, after, self.time, filler, timing, float(floor), word_ends)
        return word_ends[:count], word_ends["time"][:count] <= settled

    def match(self, word_end: np.void) -> Match:
        """A word end with its syllables, traced back."""
        syllables = self._search.tree.words(trace_back(self._tree.steps, word_end["step"]))
        ago = min(self.time - syllables[0].start + 1, len(self._timing_before))
        timing = word_end["timing"] + self._timing_before[-ago]
        return Match(self._search.entries[word_end["final"]], float(word_end["score"]), float(timing), syllables)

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

    def _new_tree(self) -> Search:
        search = self._search
        return Search(search.tree.graph, search.beam, search.durations, max_active=_MAX_ACTIVE, keeps_steps=True)

    def _search_looking_ahead(
        self, scores: np.ndarray, before: np.ndarray, after: np.ndarray, ways_on: np.ndarray, rivals: np.ndarray | None
    ) -> bool:
        """Keep the tokens that, with the filler's best way on from their state, are within the beam of its own path.

        If too few keywords end within that beam, some candidates may have been lost. That search is then undone.
        """
        floor = before["score"][-1] - self._search.look_ahead_beam
        least = np.float32(floor) - scores - ways_on[::-1]
        self._tree.advance(scores, before["score"], after["score"][::-1], rivals, least=least)
        if np.count_nonzero(self._tree.by_final["score"] > floor) >= self._search.candidates:
            return True
        self._tree = self._new_tree()
        return False

    def _look_back(self, recent: np.ndarray, last: bool, ways_on: np.ndarray | None) -> tuple[np.ndarray, float, float]:
        """The filler's best way on from each boundary, the newest first; and its own best score and timing.

        `ways_on` gets the score of its best way on after each frame in each state, also the newest first.
        """
        if last:
            backward = Search(self._search.filler_backwards, self._search.filler_beam, self._search.durations)
            score = self._filler_end["score"][0]
            if score == -np.inf and self._search.filler_beam < np.inf:  # The beam kept no path that ends here.
                score = self._forward.best
            return backward.advance(recent[::-1], best_in_state=ways_on), score, self._filler_end["timing"][0]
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
    word_ends: np.ndarray,
) -> int:
    """Eq. 2.1 for the steps at `places`: the step's score + the filler's after it - the `filler`'s whole path.

    `after` has an ending for each boundary, from `now` back. Writes those above `floor` into `word_ends`, and gives
    their count.
    """
    count = 0
    for place in places:
        step = steps[place]
        onward = after[now - step["time"]]
        word_end = word_ends[count]
        word_end["score"] = step["score"] + (onward["score"] - filler)
        word_end["timing"] = step["timing"] + (onward["timing"] - filler_timing)
        word_end["time"] = step["time"]
        word_end["final"] = finals[step["node"]]
        word_end["step"] = place
        count += word_end["score"] > floor
    return count


def best_of_each(word_ends: np.ndarray) -> np.ndarray:
    """Each keyword's best word end, best first."""
    places = np.full(word_ends["final"].max(initial=0) + 1, NONE)
    _find_best(word_ends, places)
    chosen = word_ends.take(places[places != NONE])
    return chosen.take(np.argsort(-chosen["score"], kind="stable"))


@lean_kernel
def _find_best(word_ends: np.ndarray, places: np.ndarray) -> None:
    """For each final node, the place of its best word end. `places` comes full of NONE."""
    for place in range(len(word_ends)):
        best = places[word_ends[place]["final"]]
        if best == NONE or word_ends[place]["score"] > word_ends[best]["score"]:
            places[word_ends[place]["final"]] = place


def peaks(word_ends: np.ndarray, least: np.ndarray) -> np.ndarray:
    """The places of the word ends that beat their final node's `least`, and its own a frame earlier and later."""
    places = np.flatnonzero(word_ends["score"] > least[word_ends["final"]])
    if not len(places):
        return places
    places = places[np.lexsort((word_ends["time"][places], word_ends["final"][places]))]
    chosen = word_ends.take(places)
    apart = (np.diff(chosen["final"]) != 0) | (np.diff(chosen["time"]) > 1)
    rise = np.diff(chosen["score"])
    return places[np.r_[True, apart | (rise > 0)] & np.r_[apart | (rise <= 0), True]]
