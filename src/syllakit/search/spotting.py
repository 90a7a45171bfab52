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


@dataclass(frozen=True)
class SearchSettings:
    filler_penalty: float  # For each filler syllable.
    beam: float  # Below the best filler path, within which keywords are followed.
    filler_beam: float
    pause_penalty: float  # For each frame of a pause inside a keyword.
    syllable_penalty: float = 0.0  # For each keyword syllable.


class Match(NamedTuple):
    entries: list[int]  # The entries that have these syllables.
    score: float  # Eq. 2.1: the log-likelihood of the keyword's path less that of the filler's.
    syllables: list[Segment]


class KeywordSearch:
    def __init__(
        self,
        compiler: GraphCompiler,
        dictionary: Dictionary,
        entries: Sequence[tuple[str, ...]],
        settings: SearchSettings,
        durations: np.ndarray | None = None,
    ) -> None:
        self._settings, self._durations = settings, durations
        self._filler = compiler.compile(grammars.word_loop(dictionary, settings.filler_penalty, labelled=False))
        self._filler_backwards = reverse(self._filler)
        tree = Network()
        tree.labels[0] = grammars.PAUSE_LABEL
        weights = {"word_weight": settings.syllable_penalty, "pause_weight": settings.pause_penalty}
        sharing: dict[int, list[int]] = {}
        for entry, end in enumerate(grammars.add_tree(tree, dictionary, entries, 0, **weights)):
            sharing.setdefault(end, []).append(entry)
        tree.finals, self._entries = list(sharing), list(sharing.values())
        self._tree = Decoder(tree, compiler)

    def run(self, scores: np.ndarray) -> Endings:
        anywhere, beam = np.zeros(len(scores) + 1), self._settings.filler_beam
        before, after = (
            search(graph, frames, beam, ends=anywhere, durations=self._durations).by_time["score"].copy()
            for graph, frames in [(self._filler, scores), (self._filler_backwards, scores[::-1])]
        )
        ends = after[::-1] - before[-1] if before[-1] > -np.inf else anywhere - np.inf
        graph, beam = self._tree.graph, self._settings.beam
        return search(graph, scores, beam, starts=before, ends=ends, durations=self._durations)

    def ranked(self, endings: Endings) -> Iterator[Match]:
        """Each keyword's best occurrence, best first."""
        return self._matches(endings, endings.by_final)

    def peaks(self, endings: Endings) -> Iterator[Match]:
        """The best occurrence that ends at each boundary, best first."""
        return self._matches(endings, endings.by_time)

    def _matches(self, endings: Endings, records: np.ndarray) -> Iterator[Match]:
        for index in np.argsort(-records["score"], kind="stable"):
            ending = records[index]
            if ending["score"] == -np.inf:
                return
            yield Match(self._entries[ending["final"]], float(ending["score"]), self._tree.words(endings.path(ending)))
