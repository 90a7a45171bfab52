"""One Viterbi search over the tree of all the phrases, which needs no segmentation."""

from collections.abc import Sequence

import numpy as np

from syllakit.base.htk.dictionary import Dictionary, Pronunciation
from syllakit.language.tamil.language import TamilSyllables
from syllakit.search import grammars
from syllakit.search.graph import GraphCompiler, reverse
from syllakit.search.network import Network
from syllakit.search.viterbi import search
from syllakit.tasks.phrase_recognition.lists import Phrase


def spell_in_full(language: TamilSyllables, phrases: Sequence[Phrase]) -> tuple[Dictionary, list[tuple[str, ...]]]:
    """A dictionary and the phrases' entries in the parts of the classes, with the consonants that the classes drop."""
    dictionary: Dictionary = {}
    entries = []
    for phrase in phrases:
        syllables = language.spell_in_full(phrase.text, phrase.reading)
        names = tuple(" ".join(ways[0]) for ways in syllables)  # A syllable is named by its first way to be said.
        for name, ways in zip(names, syllables, strict=True):
            dictionary[name] = [Pronunciation(units) for units in ways]
        entries.append(names)
    return dictionary, entries


class TreeDecoder:
    """Each entry is a phrase, as words of the dictionary."""

    def __init__(
        self, compiler: GraphCompiler, dictionary: Dictionary, entries: Sequence[tuple[str, ...]], beam: float
    ) -> None:
        network = Network()
        ends = grammars.add_tree(network, dictionary, entries, grammars.add_silence(network, 0))
        distinct, self._final_of_phrase = np.unique(ends, return_inverse=True)
        network.finals = distinct.tolist()
        network.labels = {}  # Only scores are wanted, so no path is recorded.
        self._graph = compiler.compile(network)
        self._beam = beam
        silence = Network()
        silence.finals.append(grammars.add_silence(silence, 0))
        self._silence_backwards = reverse(compiler.compile(silence))

    def score_phrases(self, scores: np.ndarray, count: int) -> np.ndarray:
        """Each phrase's log-likelihood; minus infinity for those outside a beam that keeps `count` of them."""
        anywhere = np.zeros(len(scores) + 1)
        # One pass from the end serves as the closing silence of every phrase.
        ends = search(self._silence_backwards, scores[::-1], ends=anywhere).by_time["score"][::-1].copy()
        for beam in (self._beam, 2 * self._beam, np.inf):
            totals = search(self._graph, scores, beam, ends=ends).by_final["score"][self._final_of_phrase]
            if np.isfinite(totals).sum() >= min(count, len(totals)):
                break
        return totals
