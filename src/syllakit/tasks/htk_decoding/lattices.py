"""Word lattices from a model that HTK trained."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from syllakit.acoustics.hmm.acoustic import AcousticModel
from syllakit.base.htk.dictionary import Dictionary, Pronunciation
from syllakit.search.decoder import Decoder
from syllakit.search.graph import NONE
from syllakit.search.language_search import Pruning
from syllakit.search.lattice import Lattice, LatticeSize, Scales, Spelling, Word
from syllakit.search.network import Network


class _DictionarySpelling(Spelling):
    """A lattice names a dictionary's words, not what they print. So each pronunciation gets a label of its own."""

    def __init__(self, dictionary: Dictionary, penalty: float) -> None:
        self._penalty = penalty
        self._entries: dict[str, tuple[str, Pronunciation]] = {}
        self.labelled: Dictionary = {}
        for word, entries in dictionary.items():
            self.labelled[word] = [replace(entry, output=f"{word} {place}") for place, entry in enumerate(entries)]
            self._entries |= {f"{word} {place}": (word, entry) for place, entry in enumerate(entries)}

    def is_pause(self, label: str) -> bool:
        return self._entries[label][1].output == ""

    def word(self, labels: Sequence[str]) -> Word:
        word, entry = self._entries[labels[0]]
        # The silence that a loop adds is not in the user's dictionary, and goes by the name of its model.
        name = "_".join(entry.units) if word.startswith(" ") else word
        return Word(name, word if entry.output is None else entry.output)

    def language_score(self, labels: Sequence[str]) -> float:
        """These are in the weights of the arcs too, but are not the network's."""
        return -self._penalty - math.log(self._entries[labels[0]][1].probability)


class HtkLattices:
    """`expand` makes the network from a dictionary, with this `penalty` for a word and `scale` of language scores."""

    def __init__(
        self,
        acoustic: AcousticModel,
        dictionary: Dictionary,
        expand: Callable[[Dictionary], Network],
        penalty: float,
        scale: float,
    ) -> None:
        from syllakit.search.lattice_search import LatticeDecoder  # Commands start sooner without it.

        spelling = _DictionarySpelling(dictionary, penalty)
        decoder = Decoder(expand(spelling.labelled), acoustic.compiler)
        graph = decoder.graph
        probabilities = np.concatenate([matrix.ravel() for matrix in acoustic.hmms.transitions], dtype=float)
        transitions = np.log(np.where(graph.transition == NONE, 1.0, probabilities[graph.transition]))
        self._decoder = LatticeDecoder(decoder, spelling, graph.weight - transitions.astype(np.float32).astype(float))
        self._scales = Scales(language=scale, penalty=penalty)

    def decode(self, scores: np.ndarray, beam: float, size: LatticeSize) -> Lattice:
        """From frames-by-states scores."""
        return self._decoder.decode([scores], Pruning(beam), size, self._scales)
