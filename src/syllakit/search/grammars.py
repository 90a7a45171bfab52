"""Networks made from a dictionary: a known sentence, a free loop of words, and a tree of entries.

A junction's label names the stretch of speech that ends there: a word, or "" for a pause.
"""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TypeVar

from syllakit.base.htk.dictionary import Dictionary, Pronunciation
from syllakit.base.htk.lattice import WordNetwork
from syllakit.errors import SyllakitError
from syllakit.language.symbols import BREAK, SHORT_PAUSE, SILENCE
from syllakit.search.network import WITHIN_WORD, Network

PAUSE_LABEL, FILLER = "", "filler"
# Frames are far from independent, so a fair log probability would weigh nothing against them.
_SECOND_READING, _LATER_READING = -30.0, -60.0

Token = TypeVar("Token")


def add_word(network: Network, dictionary: Dictionary, word: str, source: int, target: int, weight: float = 0.0) -> int:
    for units, log_probability in _pronunciations(dictionary, word):
        network.chain(source, target, units, weight + log_probability)
    return target


def _pronunciations(dictionary: Dictionary, word: str) -> list[tuple[tuple[str, ...], float]]:
    """The units of each, without the short pause that ends it in the dictionary, and its log probability."""
    return [
        (entry.units[:-1] if _has_pause(entry) else entry.units, math.log(entry.probability))
        for entry in _entries(dictionary, word)
    ]


def _entries(dictionary: Dictionary, word: str) -> list[Pronunciation]:
    if word not in dictionary:
        raise SyllakitError(f"'{word}' is not in the dictionary; add it")
    return dictionary[word]


def _has_pause(entry: Pronunciation) -> bool:
    return len(entry.units) > 1 and entry.units[-1] == SHORT_PAUSE


def ends_in_pause(dictionary: Dictionary, word: str) -> bool:
    return any(map(_has_pause, dictionary[word]))


def spoken_words(dictionary: Dictionary) -> list[str]:
    return [word for word, entries in dictionary.items() if entries[0].output != ""]


def add_silence(network: Network, source: int, skip_weight: float | None = 0.0) -> int:
    """A silence, which may be skipped at `skip_weight` unless that is None."""
    end = network.connect(source, network.junction(PAUSE_LABEL), SILENCE)
    if skip_weight is not None:
        network.connect(source, end, weight=skip_weight)
    return end


def sentence(
    dictionary: Dictionary, words: Sequence[str], *, pauses: bool = True, edge_skip: float | None = 0.0
) -> Network:
    """The words in order, between silences that are skipped at the weight `edge_skip`."""
    return branching_sentence(dictionary, [[words]], pauses=pauses, edge_skip=edge_skip)


def branching_sentence(
    dictionary: Dictionary,
    parts: Sequence[Sequence[Sequence[str]]],
    word_of: Callable[[str], str] = str,
    *,
    pauses: bool = True,
    edge_skip: float | None = 0.0,
) -> Network:
    """A sentence whose parts may each be said in several ways, of which the first is the likeliest.

    A way is made of tokens. They label the path, and `word_of` gives the dictionary's word for each.
    """
    network = Network()

    def say(tokens: Sequence[str], end: int) -> int:
        for token in tokens:
            if token == BREAK:
                end = add_silence(network, end) if pauses else end
                continue
            end = add_word(network, dictionary, word_of(token), end, network.junction(token))
            if pauses and ends_in_pause(dictionary, word_of(token)):
                end = network.connect(end, network.junction(PAUSE_LABEL), SHORT_PAUSE)
        return end

    opening = end = add_silence(network, 0, edge_skip)
    for ways in parts:
        end = add_ways(network, ways, end, say, word_of)
    network.finals.append(end if end == opening else add_silence(network, end, edge_skip))
    return network


def add_ways(
    network: Network,
    ways: Sequence[Sequence[Token]],
    start: int,
    say: Callable[[Sequence[Token], int], int],
    word_of: Callable[[Token], str],
    scale: float = 1.0,
) -> int:
    """Branch into the ways that sound different, each but the first at a cost, and join them again.

    `say` adds one way from a junction, and gives its end. `scale` is that of the scores against the Gaussians'.
    """
    by_sound: dict[tuple[str, ...], Sequence[Token]] = {}
    for way in ways:
        by_sound.setdefault(tuple(map(word_of, way)), way)
    likeliest, *others = by_sound.values()
    end = say(likeliest, start)
    if others:
        end = network.connect(end, network.junction())
    for rank, way in enumerate(others):
        weight = scale * (_LATER_READING if rank else _SECOND_READING)
        network.connect(say(way, network.connect(start, network.junction(), weight=weight)), end)
    return end


def word_loop(dictionary: Dictionary, penalty: float, weights: Mapping[str, float] | None = None) -> Network:
    """Any words and silences in any order, at `penalty` a word, plus its own weight if it has one.

    Words share their last unit, which makes Mandarin's loop a fifth of the size. So a word is named where that
    unit ends, by the junction at which it was entered.
    """
    network, root, end = _loop(dictionary, penalty)
    last_units: dict[tuple[str, ...], tuple[int, dict[int, str]]] = {}
    weights = weights or {}
    entries = [
        (word, units, log_probability + weights.get(word, 0.0))
        for word in spoken_words(dictionary)
        for units, log_probability in _pronunciations(dictionary, word)
    ]
    for word, units, log_probability in sorted(entries, key=lambda entry: -entry[2]):
        if units[-1:] not in last_units:
            entry, names = last_units[units[-1:]] = network.junction(), {}
            network.connect(network.chain(entry, network.junction(names), units[-1:]), end)
        (entry, names), before = last_units[units[-1:]], network.prefix(root, units[:-1])
        network.labels[before] = WITHIN_WORD
        names.setdefault(before, word)
        network.connect(before, entry, weight=log_probability)
    return network


def filler_loop(dictionary: Dictionary, penalty: float) -> Network:
    """The paths of `word_loop`, with every word labelled FILLER, so that words can share their last unit."""
    network, root, end = _loop(dictionary, penalty)
    network.labels[end] = FILLER
    add_any_word(network, dictionary, root, end)
    return network


def add_any_word(network: Network, dictionary: Dictionary, root: int, end: int) -> int:
    """Every spoken word from `root` to `end`, in as few arcs as shared first and last units allow."""
    last_units: dict[tuple[str, ...], int] = {}
    for word in spoken_words(dictionary):
        for units, log_probability in _pronunciations(dictionary, word):
            if units[-1:] not in last_units:
                last_units[units[-1:]] = network.junction()
                network.chain(last_units[units[-1:]], end, units[-1:])
            network.connect(network.prefix(root, units[:-1]), last_units[units[-1:]], weight=log_probability)
    return end


def _loop(dictionary: Dictionary, penalty: float) -> tuple[Network, int, int]:
    return empty_loop(penalty, pauses=any(ends_in_pause(dictionary, word) for word in dictionary))


def empty_loop(penalty: float = 0.0, *, pauses: bool = True) -> tuple[Network, int, int]:
    """A loop that lacks only its words, with the junctions where they start and end."""
    network = Network()
    network.labels[0] = PAUSE_LABEL
    network.finals.append(0)
    network.connect(0, 0, SILENCE)
    end = network.junction()
    network.connect(end, 0, SHORT_PAUSE if pauses else None)
    # The penalty is paid on entering, so that pruning compares words on equal terms.
    return network, network.connect(0, network.junction(), weight=penalty), end


def add_tree(
    network: Network,
    dictionary: Dictionary,
    entries: Iterable[tuple[str, ...]],
    root: int,
    *,
    pause_weight: float = 0.0,
    word_weight: Callable[[tuple[str, ...]], float] | None = None,
) -> list[int]:
    """A lexicon tree from `root`; returns where each entry ends. A pause costs `pause_weight` a frame.

    `word_weight` is given the words so far, and weighs the last.
    """
    word_ends: dict[tuple[int, str], int] = {}
    resumed = {root: root}
    ends = []
    for words in entries:
        end, previous = root, None
        for count, word in enumerate(words, 1):
            if end not in resumed:
                pause = SHORT_PAUSE if previous and ends_in_pause(dictionary, previous) else None
                resumed[end] = network.connect(end, network.junction(PAUSE_LABEL), pause, 0.0, pause_weight)
            if (end, word) not in word_ends:
                target, weight = network.junction(word), word_weight(words[:count]) if word_weight else 0.0
                word_ends[end, word] = add_word(network, dictionary, word, resumed[end], target, weight)
            end, previous = word_ends[end, word], word
        ends.append(end)
    return ends


def from_word_network(dictionary: Dictionary, words: WordNetwork, penalty: float, scale: float = 1.0) -> Network:
    """An HTK word network, as HVite reads it with -p `penalty` and -s `scale`."""
    network = Network()

    def say(word: str | None, source: int, weight: float) -> int:
        if word is None:
            return network.connect(source, network.junction(), weight=weight) if weight else source
        ends: dict[str, int] = {}  # By output symbol: each pronunciation may have its own.
        for entry in _entries(dictionary, word):
            output = word if entry.output is None else entry.output
            if output not in ends:
                ends[output] = network.junction(output)
            network.chain(source, ends[output], entry.units, weight + penalty + math.log(entry.probability))
        if len(ends) == 1:
            return ends[output]
        joined = network.junction()
        for end in ends.values():
            network.connect(end, joined)
        return joined

    entries = [network.junction() for _ in words.words]
    exits = [say(word, entry, 0.0) for word, entry in zip(words.words, entries, strict=True)]
    for link in words.links:
        network.connect(say(link.word, exits[link.source], scale * link.weight), entries[link.target])
    network.connect(0, entries[words.starts[0]])
    network.finals.append(exits[words.ends[0]])
    return network
