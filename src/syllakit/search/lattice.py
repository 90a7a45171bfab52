"""A word lattice, and the best sequences of words in it."""

import heapq
import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from syllakit.language.symbols import SILENCE_WORD
from syllakit.search.decoder import Segment
from syllakit.search.grammars import PAUSE_LABEL

TOLERANCE = 1e-3  # Scores that differ by less are tied; sums in another order are not exactly equal.

_BEAM_SHARE = 0.4  # A lattice's usual beam, as a share of the search's.
_UNPRUNED_BEAM = 60.0  # Where the search has none.


class Word(NamedTuple):
    name: str | None  # In a dictionary. None is no word.
    text: str  # What is printed: nothing for a silence.
    pays_penalty: bool = True


NO_WORD = Word(None, "", pays_penalty=False)
SILENCE = Word(SILENCE_WORD, "", pays_penalty=False)  # Of a loop.


class Spelling:
    """How the labels along a path make words. Here each label is one, as in a loop of words."""

    def is_pause(self, label: str) -> bool:
        return label == PAUSE_LABEL

    def ends_word(self, label: str) -> bool:
        return True

    def word(self, labels: Sequence[str]) -> Word:
        return Word(labels[0], labels[0])

    def language_score(self, labels: Sequence[str]) -> float:
        """What the word adds to the language scores of its arcs and its tokens."""
        return 0.0


class Link(NamedTuple):
    source: int
    target: int
    word: Word
    score: float  # All that it adds to a path.
    language: float  # The language model's part of that, as scaled.


class Scales(NamedTuple):
    """A word's score is its acoustic and its language score, each times its scale, plus the penalty."""

    acoustic: float = 1.0
    language: float = 1.0
    penalty: float = 0.0


class LatticeSize(NamedTuple):
    beam: float | None = None  # How far below the best its paths may be.
    sentences: int = 1  # Without a beam, the usual one is widened for a short recording until it holds so many.

    def beams(self, search_beam: float) -> list[float]:
        """Those to try in turn."""
        if self.beam is not None:
            return [self.beam]
        usual = _BEAM_SHARE * search_beam if search_beam < math.inf else _UNPRUNED_BEAM
        return [usual * 2**times for times in range(4 if self.sentences > 1 else 1)]


class Sentence(NamedTuple):
    score: float
    words: list[Segment]

    @property
    def text(self) -> str:
        return " ".join(word.name for word in self.words)


class _Path(NamedTuple):
    score: float
    words: int  # A hash of their texts.
    link: Link | None
    before: "_Path | None"


@dataclass(frozen=True)
class Lattice:
    """Every link leads to a higher node, and they are sorted by it. Paths run from the first node to the last."""

    times: list[int]  # Of each node, in frames.
    links: list[Link]
    scales: Scales = Scales()  # noqa: RUF009  It cannot be changed.

    @classmethod
    def of(cls, times: Mapping[int, int], links: Sequence[Link], end: int, beam: float, scales: Scales) -> "Lattice":
        """The paths from node 0 to `end` that come within `beam` of the best.

        The nodes may have any numbers, but every link into one must come before any link out of it.
        """
        kept = _within_beam(links, end, beam)
        completed = {link.target: place for place, link in enumerate(kept)}
        order = [0, *sorted(completed, key=lambda node: (times[node], completed[node]))]
        numbers = {node: number for number, node in enumerate(order)}
        renumbered = [link._replace(source=numbers[link.source], target=numbers[link.target]) for link in kept]
        renumbered.sort(key=lambda link: link.target)
        return cls([times[node] for node in order], renumbered, scales)

    @classmethod
    def of_choices(cls, choices: Sequence[tuple[str, float]], end: int) -> "Lattice":
        """Texts side by side, each with its score. Without any, it has one path, which says nothing."""
        links = [Link(0, 1, Word(text, text), score, 0.0) for text, score in choices]
        return cls([0, end], links or [Link(0, 1, NO_WORD, 0.0, 0.0)])

    def retimed(self, frame_of: Callable[[int], int]) -> "Lattice":
        return replace(self, times=list(map(frame_of, self.times)))

    def holds(self, count: int) -> bool:
        """Whether it has so many different texts."""
        return count == 1 or len(self.best(count)) == count

    def best(self, count: int) -> list[Sentence]:
        """The `count` best paths whose texts differ, best first; fewer if it has no more."""
        arriving = defaultdict(list)
        last_use = {}
        for link in self.links:
            arriving[link.target].append(link)
            last_use[link.source] = link.target
        paths = {0: [_Path(0.0, 0, None, None)]}
        for node, links in arriving.items():
            offers = [self._along(link, paths[link.source]) for link in links]
            different: dict[int, _Path] = {}
            for path in heapq.merge(*offers, key=lambda path: -path.score):
                different.setdefault(path.words, path)
                if len(different) == count:
                    break
            paths[node] = list(different.values())
            for link in links:
                if last_use[link.source] == node:
                    paths.pop(link.source, None)
        return [self._sentence(path) for path in paths[len(self.times) - 1]]

    def _along(self, link: Link, paths: list[_Path]) -> Iterator[_Path]:
        for path in paths:
            words = hash((path.words, link.word.text)) if link.word.text else path.words
            yield _Path(path.score + link.score, words, link, path)

    def _sentence(self, last: _Path) -> Sentence:
        words = []
        path: _Path | None = last
        while path and (link := path.link):
            if link.word.text:
                words.append(Segment(link.word.text, self.times[link.source], self.times[link.target], link.score))
            path = path.before
        return Sentence(last.score, words[::-1])


def _within_beam(links: Sequence[Link], end: int, beam: float) -> list[Link]:
    forward = defaultdict(lambda: -math.inf, {0: 0.0})
    for link in links:
        forward[link.target] = max(forward[link.target], forward[link.source] + link.score)
    backward = defaultdict(lambda: -math.inf, {end: 0.0})
    for link in reversed(links):
        backward[link.source] = max(backward[link.source], link.score + backward[link.target])
    floor = forward[end] - beam
    return [link for link in links if forward[link.source] + link.score + backward[link.target] >= floor]
