"""A beam search that gives a word lattice, for any graph, with an n-gram model or without one.

The search itself is that of `language_search`. Its tokens make a `Trellis`, whose older half is turned into
`WordLinks` whenever it is full. So the memory that a long recording needs is that of its words' links.
"""

from collections.abc import Iterable, Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np

from syllakit.language.ngrams.ngram import ROOT, SPECIAL, NGram
from syllakit.search.decoder import Decoder
from syllakit.search.grammars import PAUSE_LABEL
from syllakit.search.graph import NONE
from syllakit.search.language_search import LanguageScores, LanguageSearch, Pruning
from syllakit.search.lattice import NO_WORD, SILENCE, TOLERANCE, Lattice, LatticeSize, Link, Scales, Spelling, Word
from syllakit.search.network import WITHIN_WORD
from syllakit.search.trellis import Trellis
from syllakit.search.word_links import CLOSES, RECORDS, SPELLS, WordLinks

_MAX_MOVES = 2_000_000  # In the trellis, at 24 bytes each.
_MAX_LAYERS = 1000
_MAX_KEPT_FRAMES = 3000  # A longer recording is searched only once.


class _Span(NamedTuple):
    """A word or a pause within a link. The scores run from the link's source to the span's end."""

    word: Word
    end: int
    score: float
    language: float


class LatticeDecoder:
    """`language_weights` is the part of each arc's weight that is a language score; by default, none of it."""

    def __init__(self, decoder: Decoder, spelling: Spelling, language_weights: np.ndarray | None = None) -> None:
        graph = decoder.graph
        self._graph = graph
        self._spelling = spelling
        self._language_weights = np.zeros(len(graph.target)) if language_weights is None else language_weights
        recorded = np.flatnonzero(graph.marked & (graph.state == NONE)).tolist()
        self._junctions = {node: int(graph.origin[node]) for node in recorded}
        self._labels = {node: decoder.network.labels[junction] for node, junction in self._junctions.items()}
        self._roles = self._find_roles()

    def _find_roles(self) -> np.ndarray:
        roles = np.zeros(len(self._graph.state), np.uint8)
        for node, label in self._labels.items():
            roles[node] |= RECORDS
            if isinstance(label, str) and self._spelling.is_pause(label):
                continue
            roles[node] |= SPELLS
            if isinstance(label, dict) or (label is not WITHIN_WORD and self._spelling.ends_word(label)):
                roles[self._meeting_place(node)] |= CLOSES
        return roles

    def _meeting_place(self, node: int) -> int:
        """Where the word that ends at a node meets its rivals at no cost, so that they share the links after them."""
        graph = self._graph
        arc = graph.first_arc[node]
        if graph.first_arc[node + 1] != arc + 1 or graph.weight[arc]:
            return node
        target = graph.target[arc]
        return target if graph.state[target] == NONE and not graph.marked[target] else node

    def decode(
        self,
        blocks: Iterable[np.ndarray],
        pruning: Pruning,
        size: LatticeSize,
        scales: Scales,
        language: LanguageScores | None = None,
    ) -> Lattice:
        """The paths through blocks of frames-by-states scores that survive `pruning` and come near the best.

        Without `language`, only the beam prunes. `scales` are those that the scores and the weights already have.
        """
        remaining = iter(blocks)
        opening = []
        for block in remaining:
            opening.append(block)
            if sum(map(len, opening)) > _MAX_KEPT_FRAMES:
                return self._decode(chain(opening, remaining), pruning, size.beams(pruning.beam)[0], scales, language)
        for beam in size.beams(pruning.beam):
            lattice = self._decode(opening, pruning, beam, scales, language)
            if lattice.holds(size.sentences):
                break
        return lattice

    def _decode(
        self,
        blocks: Iterable[np.ndarray],
        pruning: Pruning,
        lattice_beam: float,
        scales: Scales,
        language: LanguageScores | None,
    ) -> Lattice:
        search = self._search(pruning, language)
        trellis = Trellis(search, lattice_beam + TOLERANCE, self._language_weights)
        words = WordLinks(self._roles, lattice_beam)
        frame = None
        for block in blocks:
            for frame in np.ascontiguousarray(block, np.float32):
                search.advance(frame[None])
                trellis.add(frame)
                if len(trellis.layers) > _MAX_LAYERS or (trellis.move_count > _MAX_MOVES and len(trellis.layers) > 1):
                    # Any token in a state may yet win.
                    trellis.measure_slack(np.where(self._graph.state[search.tokens["node"]] == NONE, np.inf, 0.0))
                    words.add(trellis.take(len(trellis.layers) // 2))
        if frame is None:
            return Lattice.of_choices([], 0)
        search.finish(len(frame))
        trellis.add(np.zeros_like(frame))
        if not len(search.tokens):
            return Lattice.of_choices([], search.time - 1)
        closing = search.closing_scores()
        totals = search.tokens["score"] + closing
        trellis.measure_slack(totals.max() - totals)
        words.add(trellis.layers, closing)
        return self._lattice(words, lattice_beam + TOLERANCE, scales)

    def _search(self, pruning: Pruning, language: LanguageScores | None) -> LanguageSearch:
        if language:
            return LanguageSearch(self._graph, language, pruning)
        size = len(SPECIAL)
        indifferent = NGram(SPECIAL, np.full(size, ROOT), np.arange(size), np.zeros(size), np.zeros(size))
        nodes = len(self._graph.state)
        language = LanguageScores(np.full(nodes, NONE, np.int32), indifferent)
        room = max(nodes, len(self._graph.target))
        return LanguageSearch(self._graph, language, Pruning(pruning.beam, nodes), room=room)

    def _lattice(self, words: WordLinks, beam: float, scales: Scales) -> Lattice:
        """Each link is cut into its pauses and its word. Those from one node share their pauses."""
        times = {0: 0}
        inner_nodes: dict[tuple[int, _Span], int] = {}
        links: dict[tuple[int, int, Word], Link] = {}
        for node, target, spans in self._spans_of_links(words):
            before = _Span(NO_WORD, 0, 0.0, 0.0)
            for span in spans:
                following = target if span is spans[-1] else inner_nodes.setdefault((node, span), -1 - len(inner_nodes))
                times[following] = span.end
                link = Link(node, following, span.word, span.score - before.score, span.language - before.language)
                if link.score >= links.get(link[:3], link).score:
                    links[link[:3]] = link
                node, before = following, span
        return Lattice.of(times, list(links.values()), words.last_node, beam, scales)

    def _spans_of_links(self, words: WordLinks) -> Iterator[tuple[int, int, list[_Span]]]:
        steps = words.steps
        for part in words.parts:
            for link in part[["source", "target", "step", "time", "score", "language"]].tolist():
                source, target, step, *ending = link
                path = []
                while step != NONE:
                    score, node, time, step, language = steps.item(step)
                    path.append((node, time, score, language))
                yield source, target, self._spans(path[::-1], *ending)

    def _spans(self, path: list[tuple[int, int, float, float]], end: int, total: float, language: float) -> list[_Span]:
        """`path` has each step's node, time, score and language score, from the link's source on."""
        _, start, begun, _ = path[0]
        spans: list[_Span] = []
        labels: list[str] = []
        added = 0.0  # To the language scores, by the words so far.
        last = NONE
        has_paused = False
        for node, time, score, so_far in path[1:]:
            label = self._labels[node]
            if isinstance(label, dict):
                label = label[last]
            last = self._junctions[node]
            if label is WITHIN_WORD:
                continue
            if label == PAUSE_LABEL:
                # In a loop, the first is the short pause that ends every word in the dictionary.
                word = SILENCE if has_paused else NO_WORD
                has_paused = True
            else:
                labels.append(label)
                if not (self._spelling.is_pause(label) or self._spelling.ends_word(label)):
                    continue
                word = self._spelling.word(labels)
                added += self._spelling.language_score(labels)
                labels = []
            if time == start:
                if word == NO_WORD:
                    continue
                word = word._replace(text="")
            spans.append(_Span(word, time, score - begun, so_far + added))
            start = time
        if labels:  # The recording ends within a word.
            spans.append(_Span(self._spelling.word(labels), time, score - begun, so_far + added))
        whole = _Span(NO_WORD, end, total - begun, language + added)
        if not spans or spans[-1][1:] != whole[1:]:
            spans.append(whole)
        return spans
