"""What may be said, in a language model's own tokens: phonemes, syllables, or stems and endings."""

import math
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from syllakit.language.ngrams.ngram import SPECIAL, NGram
from syllakit.language.tamil.morphology import ENDING_MARK, join
from syllakit.language.tamil.phonemes import NASALS, phonemes, pronounce_letters, to_script
from syllakit.language.tamil.phonotactics import WORD_END, Penalties, broken_patterns
from syllakit.language.tamil.script import VOWELS, letters
from syllakit.language.tamil.units import SYLLABLE_JOINER
from syllakit.language.tamil.variants import add_contexts, ways_to_say
from syllakit.search.decoder import Decoder, Segment
from syllakit.search.grammars import empty_loop
from syllakit.search.graph import NONE, GraphCompiler
from syllakit.search.language_search import LanguageScores, Outcome, Pruning, search_with_model
from syllakit.search.lattice import Lattice, LatticeSize, Scales, Spelling, Word
from syllakit.search.network import Network
from syllakit.tasks.sentence_recognition import hypothesis

if TYPE_CHECKING:
    from syllakit.search.lattice_search import LatticeDecoder

Entry = tuple[str, Sequence[str]]  # A token, and its units.

# One letter stands for all after which a stop sounds the same.
_LIKE = dict.fromkeys(VOWELS, "a") | dict.fromkeys(NASALS, "m") | dict.fromkeys(("r", "y"), "r")


class MorphemeSpelling(Spelling):
    """A word is a stem with its ending."""

    def ends_word(self, label: str) -> bool:
        return label.startswith(ENDING_MARK)

    def phonemes(self, labels: Sequence[str]) -> list[str]:
        return phonemes(join(*labels))

    def word(self, labels: Sequence[str]) -> Word:
        text = to_script(self.phonemes(labels))
        return Word(text, text)


class PieceSpelling(MorphemeSpelling):
    """Here the tokens are phonemes or syllables, and WORD_END."""

    def ends_word(self, label: str) -> bool:
        return label == WORD_END

    def phonemes(self, labels: Sequence[str]) -> list[str]:
        return [phoneme for label in labels if label != WORD_END for phoneme in label.split(SYLLABLE_JOINER)]


MORPHEMES = MorphemeSpelling()
PIECES = PieceSpelling()


class Grammar:
    """A network in which a junction that is labelled with a token says that token."""

    def __init__(
        self,
        network: Network,
        model: NGram,
        compiler: GraphCompiler,
        spelling: MorphemeSpelling = MORPHEMES,
        *,
        mark_states: bool = False,
    ) -> None:
        self.model = model
        self.decoder = Decoder(network, compiler, mark_states=mark_states)
        self._spelling = spelling
        by_junction = np.full(network.junction_count, NONE, np.int32)
        by_junction[list(network.labels)] = [model.ids.get(label, NONE) for label in network.labels.values()]
        graph = self.decoder.graph
        is_junction = graph.state == NONE
        self.emits = np.full(len(graph.state), NONE, np.int32)  # The token that each node says.
        self.emits[is_junction] = by_junction[graph.origin[is_junction]]

    def search(self, scores: np.ndarray, pruning: Pruning, penalty: float, *, keep_all: bool = False) -> Outcome:
        """`scores` is frames by states, and `penalty` is for each token."""
        language = LanguageScores(self.emits, self.model, penalty)
        return search_with_model(self.decoder.graph, language, scores, pruning, keep_all=keep_all)

    def lattice(
        self, scores: np.ndarray, pruning: Pruning, penalty: float, size: LatticeSize, scales: Scales
    ) -> Lattice:
        """Of the words that `search` weighs."""
        return self._lattices.decode([scores], pruning, size, scales, LanguageScores(self.emits, self.model, penalty))

    @cached_property
    def _lattices(self) -> "LatticeDecoder":
        from syllakit.search.lattice_search import LatticeDecoder  # Commands start sooner without it.

        return LatticeDecoder(self.decoder, self._spelling)

    def words(self, outcome: Outcome) -> list[list[Segment]]:
        """The tokens of each word, without WORD_END."""
        words: list[list[Segment]] = [[]]
        for token in self.decoder.words(outcome.path):
            if token.name != WORD_END:
                words[-1].append(token)
            if self._spelling.ends_word(token.name):
                words.append([])
        return [tokens for tokens in words if tokens]

    def spoken_words(self, outcome: Outcome, frame_of: Callable[[int], int]) -> list[hypothesis.Word]:
        """`frame_of` gives the frame at which a row of the scores starts."""
        words = []
        for tokens in self.words(outcome):
            sounds = self._spelling.phonemes([token.name for token in tokens])
            words.append(hypothesis.Word(sounds, frame_of(tokens[0].start), frame_of(tokens[-1].end)))
        return words


def piece_loop(model: NGram, penalties: Penalties | None = None) -> Network:
    """Words of any phonemes or syllables that the model knows.

    `penalties` applies Table 5 to syllables, of which only a word's first may lack a vowel.
    """
    network, root, end = empty_loop()
    firsts = [(token, tuple(token.split(SYLLABLE_JOINER))) for token in _tokens(model) if token != WORD_END]
    laters = [(token, units) for token, units in firsts if not penalties or any(unit in VOWELS for unit in units)]
    inside = network.junction()
    for source, entries in [(root, firsts), (inside, laters)]:
        for (_, units), junction in zip(entries, _add_tree(network, source, entries, model), strict=True):
            cost = penalties(broken_patterns(units, source == root)) if penalties else 0.0
            network.connect(junction, inside, weight=cost)
    word_end = network.connect(inside, network.junction(WORD_END))
    network.connect(word_end, end)
    return network


def morpheme_loop(model: NGram, *, spoken: bool = False) -> Network:
    """Any stem with any ending. A stop at their joint takes its allophone from the letters on both sides.

    With `spoken`, each phoneme has the variants of spoken Tamil, a stem has a vowel, and no two meet at the joint.
    """
    network, root, end = empty_loop()
    likes = _LIKE | {"R": "R", "n": "n"} if spoken else _LIKE

    def sounds(before: Sequence[str], names: Sequence[str], after: Sequence[str]) -> tuple[str, ...]:
        """Those of the letters `names`, between others."""
        said = pronounce_letters([*before, *names, *after])
        said = add_contexts(said) if spoken else said
        return tuple(said[len(before) : len(said) - len(after)])

    spelt = {token: letters(token) for token in _tokens(model)}
    endings = {token: names for token, names in spelt.items() if token.startswith(ENDING_MARK)}
    joints: dict[tuple[str, bool], int] = {}

    def joint(last: str, before_vowel: bool) -> int:
        """The root of the endings that begin with a vowel, or of the others, as they sound after a letter."""
        like = "S" if before_vowel else likes.get(last, "S")
        if (like, before_vowel) not in joints:
            joints[like, before_vowel] = network.junction()
            entries = [
                (token, sounds(["a", like], names, []))
                for token, names in endings.items()
                if before_vowel == any(name in VOWELS for name in names[:1])
            ]
            for junction in _add_tree(network, joints[like, before_vowel], entries, model):
                network.connect(junction, end)
        return joints[like, before_vowel]

    stems: dict[tuple[str, tuple[str, ...]], list[int]] = {}  # For each way to say one, the joints that may follow.
    for token, names in spelt.items():
        is_sayable = any(name in VOWELS for name in names) if spoken else bool(names)
        if is_sayable and token not in endings:
            stems.setdefault((token, sounds([], names, [])), []).append(joint(names[-1], False))
            if not (spoken and names[-1] in VOWELS):
                stems.setdefault((token, sounds([], names, ["a"])), []).append(joint(names[-1], True))
    for junction, onward in zip(_add_tree(network, root, list(stems), model), stems.values(), strict=True):
        for target in onward:
            network.connect(junction, target)
    return network


def _tokens(model: NGram) -> Iterable[str]:
    return model.vocabulary[len(SPECIAL) :]


def _add_tree(network: Network, root: int, entries: Sequence[Entry], model: NGram) -> list[int]:
    """A lexicon tree; returns the junction that says each entry.

    A branch costs in advance what its likeliest token will, and repays that on saying one, so that the beam
    leaves the branches of rare tokens early.
    """
    unigrams = model.unigrams[model.encode(token for token, _ in entries)].tolist()
    branches: dict[tuple[int, str], tuple[int, float]] = {}  # Where a unit leads, and what has been paid by then.
    ends = [0] * len(entries)
    for number in sorted(range(len(entries)), key=lambda number: -unigrams[number]):
        token, units = entries[number]
        junction = root
        paid = 0.0
        for unit in units:
            if (junction, unit) not in branches:
                child = _add_ways(network, junction, unit, unigrams[number] - paid)
                branches[junction, unit] = child, unigrams[number]
            junction, paid = branches[junction, unit]
        ends[number] = network.connect(junction, network.junction(token), weight=-paid)
    return ends


def _add_ways(network: Network, source: int, sound: str, weight: float) -> int:
    """Each way to say a phoneme in its context; returns the junction where they end."""
    end = network.junction()
    for units, odds in ways_to_say(sound):
        junction = source
        cost = weight + math.log(odds)
        for unit in units[:-1]:
            junction = network.connect(junction, network.junction(), unit, cost)
            cost = 0.0
        network.connect(junction, end, units[-1], cost)
    return end
