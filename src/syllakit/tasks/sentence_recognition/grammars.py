"""What may be said, in a language model's own tokens: phonemes, syllables, or stems and endings."""

import math
from collections.abc import Iterable, Sequence
from itertools import groupby

import numpy as np

from syllakit.language.ngrams.ngram import SPECIAL, NGram
from syllakit.language.tamil.morphology import ENDING_MARK
from syllakit.language.tamil.phonemes import NASALS, pronounce_letters
from syllakit.language.tamil.phonotactics import WORD_END, Penalties, broken_patterns
from syllakit.language.tamil.script import VOWELS, letters
from syllakit.language.tamil.units import SYLLABLE_JOINER
from syllakit.language.tamil.variants import add_contexts, ways_to_say
from syllakit.search.decoder import Decoder, Segment
from syllakit.search.grammars import empty_loop
from syllakit.search.graph import NONE, GraphCompiler
from syllakit.search.language_search import Outcome, Pruning, search_with_model
from syllakit.search.network import Network

Entry = tuple[str, Sequence[str]]  # A token, and its units.

# One letter stands for all after which a stop sounds the same.
_LIKE = dict.fromkeys(VOWELS, "a") | dict.fromkeys(NASALS, "m") | dict.fromkeys(("r", "y"), "r")


class Grammar:
    """A network in which a junction that is labelled with a token says that token."""

    def __init__(self, network: Network, model: NGram, compiler: GraphCompiler, *, mark_states: bool = False) -> None:
        self.model, self.decoder = model, Decoder(network, compiler, mark_states=mark_states)
        graph, by_junction = self.decoder.graph, np.full(network.junction_count, NONE, np.int32)
        by_junction[list(network.labels)] = [model.ids.get(label, NONE) for label in network.labels.values()]
        self.emits = np.where(graph.state == NONE, by_junction[graph.origin * (graph.state == NONE)], NONE)

    def search(self, scores: np.ndarray, pruning: Pruning, penalty: float, *, keep_all: bool = False) -> Outcome:
        return search_with_model(
            self.decoder.graph, self.emits, self.model, scores, pruning, penalty, keep_all=keep_all
        )

    def words(self, outcome: Outcome) -> list[list[Segment]]:
        """The tokens of each word."""
        tokens = self.decoder.words(outcome.path)
        ends = [each.name.startswith((ENDING_MARK, WORD_END)) for each in tokens]
        numbered = groupby(zip(np.cumsum([0, *ends]), tokens, strict=False), key=lambda pair: pair[0])
        return [[token for _, token in word if token.name != WORD_END] for _, word in numbered]


def piece_loop(model: NGram, penalties: Penalties | None = None) -> Network:
    """Words of any phonemes or syllables that the model knows. `penalties` applies Table 5."""
    network, root, end = empty_loop()
    pieces = {token: tuple(token.split(SYLLABLE_JOINER)) for token in _tokens(model) if token != WORD_END}
    inside = network.junction()
    for source in (root, inside):
        entries = [
            (token, units) for token, units in pieces.items() if source == root or _has_nucleus(units, penalties)
        ]
        for (_, units), junction in zip(entries, _add_tree(network, source, entries, model), strict=True):
            cost = penalties(broken_patterns(units, source == root)) if penalties else 0.0
            network.connect(junction, inside, weight=cost)
    network.connect(network.connect(inside, network.junction(WORD_END)), end)
    return network


def _has_nucleus(units: Sequence[str], are_syllables: object) -> bool:
    return not are_syllables or any(unit in VOWELS for unit in units)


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

    stems: dict[tuple[str, tuple[str, ...]], list[int]] = {}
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
    branches: dict[tuple[int, str], tuple[int, float]] = {}
    ends = [0] * len(entries)
    for number in sorted(range(len(entries)), key=lambda number: -unigrams[number]):
        (token, units), junction, paid = entries[number], root, 0.0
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
        junction, cost = source, weight + math.log(odds)
        for unit in units[:-1]:
            junction, cost = network.connect(junction, network.junction(), unit, cost), 0.0
        network.connect(junction, end, units[-1], cost)
    return end
