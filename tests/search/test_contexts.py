"""Cross-word contexts, against spelling out every sentence with the HMMs that its contexts name."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from syllakit.base.htk.hmm_set import Hmm
from syllakit.base.htk.lattice import loop_of
from syllakit.search import contexts as expansion
from syllakit.search.decoder import Decoder
from syllakit.search.grammars import filler_loop, from_word_network, sentence, word_loop
from syllakit.search.graph import NONE, GraphCompiler, reverse
from syllakit.search.merging import merge_nodes
from syllakit.search.network import Network
from syllakit.search.spotting import KeywordPaths, KeywordSearch
from syllakit.search.viterbi import search
from tests.helpers import DICTIONARY, random_hmms

UNITS = ["sil", "a", "b", "c"]
WORDS = ["ab", "ac", "bc", "c"]
STATES, FRAMES, PENALTY = 20, 7, -0.7


class RandomContexts:
    """Each state is drawn from a few, so that contexts share them. With `has_cut`, each heeds one side."""

    edges = UNITS

    def __init__(self, hmms, seed, has_cut):
        self.hmms, self.has_cut = hmms, has_cut
        self.table = np.random.default_rng(seed).integers(0, 4, (4, 4, 2, 4)) + 4 * np.arange(1, 5)[:, None, None]

    def is_free(self, unit):
        return unit == "sp"

    def as_left(self, unit):
        return unit

    as_right = as_left

    def cut(self, unit):
        return 1 if self.has_cut and unit in "ab" else None

    def hmm(self, left, unit, right):
        own = self.hmms.units[unit]
        if unit == "sil":
            return own
        pairs = [(left, "sil"), ("sil", right)] if self.cut(unit) else [(left, right)] * len(own.states)
        cells = [(UNITS.index(one), UNITS.index(unit), k, UNITS.index(other)) for k, (one, other) in enumerate(pairs)]
        return Hmm(tuple(int(self.table[cell]) for cell in cells), own.transitions)


@pytest.fixture(params=[(0, False, 32), (1, True, 32), (2, False, 1), (3, True, 1)])
def case(request, monkeypatch):
    seed, has_cut, many_arcs = request.param
    monkeypatch.setattr(expansion, "_MANY_ARCS", many_arcs)
    contexts = RandomContexts(random_hmms(seed, {"a": 2, "b": 2, "c": 1}), seed, has_cut)
    scores = np.random.default_rng(seed).normal(0, 2, (FRAMES, STATES)).astype(np.float32)
    return contexts, GraphCompiler(contexts.hmms, contexts), scores


def best_of_units(contexts, units, scores):
    """Of one chain of units, with the best neighbours beyond its ends."""
    spoken = [place for place, unit in enumerate(units) if unit != "sp"]
    models, network = dict(contexts.hmms.hmms), Network()
    network.finals.append(network.junction())
    for before, after in product(UNITS, UNITS):
        names, around = list(units), [before, *(units[place] for place in spoken), after]
        for number, place in enumerate(spoken):
            names[place] = " ".join(around[number : number + 3])
            models[names[place]] = contexts.hmm(*around[number : number + 3])
        network.chain(0, 1, names)
    graph = GraphCompiler(replace(contexts.hmms, hmms=models)).compile(network)
    return search(graph, scores).by_final["score"][0]


def best_of_sentences(contexts, scores):
    found = {}
    for length in range(1, FRAMES + 1):
        for words in product([*WORDS, "SIL"], repeat=length):
            if sum({"SIL": 2, "c": 1, "ab": 4}.get(word, 3) for word in words) <= FRAMES:
                units = [unit for word in words for unit in DICTIONARY[word][0].units]
                found[words] = best_of_units(contexts, units, scores) + PENALTY * (length - words.count("SIL"))
    words = max(found, key=found.get)
    return [word for word in words if word != "SIL"], found[words]


def test_a_loop_finds_the_best_of_all_sentences_forwards_and_backwards(case):
    contexts, compiler, scores = case
    words, score = best_of_sentences(contexts, scores)
    loop = Decoder(word_loop(DICTIONARY, PENALTY), compiler)
    assert [word.name for word in loop.decode(scores)] == words
    assert search(loop.graph, scores).by_final["score"][0] == pytest.approx(score, abs=1e-4)
    backwards = reverse(compiler.compile(filler_loop(DICTIONARY, PENALTY)))
    assert search(backwards, scores[::-1]).by_final["score"][0] == pytest.approx(score, abs=1e-4)


def test_merging_nodes_changes_no_path(case):
    _, compiler, _ = case
    decoder = Decoder(from_word_network(DICTIONARY, loop_of(list(DICTIONARY)), PENALTY), compiler)
    tables = np.random.default_rng(0).normal(0, 2, (10, 40, STATES)).astype(np.float32)
    whole, expected = decoder.graph, [decoder.decode(scores) for scores in tables]
    decoder.graph = merge_nodes(whole)
    assert (decoder.graph.state != NONE).sum() < (whole.state != NONE).sum()
    assert [decoder.decode(scores) for scores in tables] == expected


def test_a_sentence_keeps_its_words_units_and_transitions(case):
    contexts, compiler, scores = case
    decoder = Decoder(sentence(DICTIONARY, ["ab", "c"]), compiler, mark_states=True)
    found = search(decoder.graph, scores)
    ways = [[*before, "a", "b", "sp", "c", "sp", *after] for before, after in product([[], ["sil"]], repeat=2)]
    assert found.by_final["score"][0] == pytest.approx(max(best_of_units(contexts, way, scores) for way in ways))
    assert [word.name for word in decoder.words(found.best_path())] == ["ab", "c"]
    assert [unit.name for unit in decoder.units(found.best_path()) if unit.name in "abc"] == ["a", "b", "c"]
    probabilities = np.concatenate([matrix.ravel() for matrix in contexts.hmms.transitions])
    counted = decoder.graph.transition != NONE
    assert np.exp(decoder.graph.weight[counted]) == pytest.approx(probabilities[decoder.graph.transition[counted]])


def test_a_keyword_has_its_best_contexts_and_one_end_at_a_time(case):
    contexts, compiler, scores = case
    paths = KeywordPaths(KeywordSearch(compiler, DICTIONARY, [("c", "ab")], filler_penalty=-1000.0))
    scores[:, :3] = -1000  # Neither silence nor a filler word is worth its frames.
    ends = paths.feed(scores, last=True)[0]
    (whole,) = ends[ends["time"] == FRAMES]
    filler = search(compiler.compile(filler_loop(DICTIONARY, -1000.0)), scores).by_final["score"][0]
    assert whole["score"] + filler == pytest.approx(best_of_units(contexts, ["c", "sp", "a", "b"], scores), abs=1e-3)
