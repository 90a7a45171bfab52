"""Keyword search between fillers (Chung, 2.1).

One forward and one backward pass through the filler give the best score before and after every
boundary. The lexicon tree starts from the first and ends in the second, so that each keyword gets its
own best path through the whole recording, and no keyword can push another out.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from syllakit.htk.dictionary import Dictionary
from syllakit.search import grammars
from syllakit.search.decoder import Decoder, Segment
from syllakit.search.graph import GraphCompiler, reverse
from syllakit.search.network import Network
from syllakit.search.viterbi import Endings, search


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
    ) -> None:
        self._beam, self._durations = beam, durations
        self.filler = Decoder(grammars.filler_loop(dictionary, filler_penalty), compiler)
        self._filler_backwards = reverse(self.filler.graph)
        tree = Network()
        tree.labels[0] = grammars.PAUSE_LABEL
        sharing: dict[int, list[int]] = {}
        for entry, end in enumerate(grammars.add_tree(tree, dictionary, entries, 0, pause_weight=pause_penalty)):
            sharing.setdefault(end, []).append(entry)
        tree.finals, self.entries = list(sharing), list(sharing.values())
        self.tree = Decoder(tree, compiler)

    def run(self, scores: np.ndarray) -> "Matches":
        anywhere, durations = np.zeros(len(scores) + 1), self._durations
        forward = search(self.filler.graph, scores, ends=anywhere, durations=durations)
        after = search(self._filler_backwards, scores[::-1], ends=anywhere, durations=durations).by_time[::-1]
        starts = forward.by_time["score"].copy()
        ends = after["score"] - starts[-1] if starts[-1] > -np.inf else anywhere - np.inf
        endings = search(self.tree.graph, scores, self._beam, starts=starts, ends=ends, durations=durations)
        return Matches(self, forward, after, endings)


@dataclass(frozen=True)
class Matches:
    """The keywords' paths through one recording."""

    search: KeywordSearch
    forward: Endings
    after: np.ndarray
    endings: Endings

    def filler_syllables(self) -> list[Segment]:
        """Those of the best path without a keyword."""
        return self.search.filler.words(self.forward.path(self.forward.by_time[-1]))

    def ranked(self) -> Iterator[Match]:
        """Each keyword's best occurrence, best first."""
        records = self.endings.by_final[self.endings.by_final["score"] > -np.inf]
        return map(self._match, records[np.argsort(-records["score"], kind="stable")])

    def peaks(self, min_score: float) -> list[Match]:
        """The occurrences that beat all others that end at the same time, and themselves a frame off."""
        records = self.endings.by_time
        scores, changes = records["score"], records["final"][1:] != records["final"][:-1]
        beats_before = np.r_[True, changes | (scores[1:] > scores[:-1])]
        beats_after = np.r_[changes | (scores[:-1] >= scores[1:]), True]
        return [self._match(record) for record in records[beats_before & beats_after & (scores > min_score)]]

    def _match(self, ending: np.void) -> Match:
        syllables, before = self.search.tree.words(self.endings.path(ending)), self.forward.by_time["timing"]
        around = before[syllables[0].start] + self.after["timing"][syllables[-1].end] - before[-1]
        entries = self.search.entries[ending["final"]]
        return Match(entries, float(ending["score"]), float(ending["timing"] + around), syllables)
