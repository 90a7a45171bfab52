"""Networks made from a dictionary: a known sentence, a free loop of words, and a tree of entries.

A junction's label names the stretch of speech that ends there: a word, or "" for a pause.
"""

import math
from collections.abc import Iterable, Sequence

from syllakit.errors import SyllakitError
from syllakit.htk.dictionary import Dictionary
from syllakit.search.network import Network

SILENCE, SHORT_PAUSE = "sil", "sp"  # Units.
SILENCE_WORD = "SIL"
BREAK = ","  # In a transcript: punctuation, where a long silence is likely.
PAUSE_LABEL = ""


def add_word(
    network: Network, dictionary: Dictionary, word: str, source: int, target: int, weight: float = 0.0
) -> int:
    """Every pronunciation of `word`, without the short pause that ends it in the dictionary."""
    if word not in dictionary:
        raise SyllakitError(f"'{word}' is not in the dictionary; add it")
    for entry in dictionary[word]:
        units = entry.units[:-1] if entry.units[1:][-1:] == (SHORT_PAUSE,) else entry.units
        network.chain(source, target, units, weight + math.log(entry.probability))
    return target


def ends_in_pause(dictionary: Dictionary, word: str) -> bool:
    return any(entry.units[1:][-1:] == (SHORT_PAUSE,) for entry in dictionary[word])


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
    network = Network()
    end = add_silence(network, 0, edge_skip)
    for word in words:
        if word == BREAK:
            end = add_silence(network, end) if pauses else end
            continue
        end = add_word(network, dictionary, word, end, network.junction(word))
        if pauses and ends_in_pause(dictionary, word):
            end = network.connect(end, network.junction(PAUSE_LABEL), SHORT_PAUSE)
    network.finals.append(add_silence(network, end, edge_skip) if words else end)
    return network


def word_loop(dictionary: Dictionary, penalty: float, *, labelled: bool = True) -> Network:
    """Any words and silences in any order, at `penalty` a word."""
    network = Network()
    network.labels[0] = PAUSE_LABEL
    # The penalty is paid on entering, so that pruning compares words on equal terms.
    root, before_pause = network.connect(0, network.junction(), weight=penalty), network.junction()
    for word in spoken_words(dictionary):
        after = before_pause if ends_in_pause(dictionary, word) else 0
        end = add_word(network, dictionary, word, root, network.junction(word) if labelled else after)
        if labelled:
            network.connect(end, after)
    if any(ends_in_pause(dictionary, word) for word in dictionary):
        network.connect(before_pause, 0, SHORT_PAUSE)
    network.connect(0, 0, SILENCE)
    network.finals.append(0)
    return network


def add_tree(
    network: Network,
    dictionary: Dictionary,
    entries: Iterable[tuple[str, ...]],
    root: int,
    *,
    word_weight: float = 0.0,
    pause_weight: float = 0.0,
) -> list[int]:
    """A lexicon tree from `root`; returns where each entry ends. A pause costs `pause_weight` a frame."""
    word_ends: dict[tuple[int, str], int] = {}
    resumed = {root: root}
    ends = []
    for words in entries:
        end, previous = root, None
        for word in words:
            if end not in resumed:
                pause = SHORT_PAUSE if previous and ends_in_pause(dictionary, previous) else None
                resumed[end] = network.connect(end, network.junction(PAUSE_LABEL), pause, 0.0, pause_weight)
            if (end, word) not in word_ends:
                target = network.junction(word)
                word_ends[end, word] = add_word(network, dictionary, word, resumed[end], target, word_weight)
            end, previous = word_ends[end, word], word
        ends.append(end)
    return ends
