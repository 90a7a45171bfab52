import itertools
import math
from functools import cache

import numpy as np
import pytest

from syllakit.search.decoder import Decoder
from syllakit.search.grammars import word_loop
from syllakit.search.graph import GraphCompiler
from syllakit.search.language_search import LanguageScores, Pruning
from syllakit.search.lattice import SILENCE, LatticeSize, Scales, Spelling
from syllakit.search.lattice_search import LatticeDecoder
from syllakit.search.viterbi import search
from tests.helpers import DICTIONARY, random_hmms, state_paths
from tests.search.test_contexts import STATES, RandomContexts, best_of_units
from tests.search.test_language_search import WORDS, make_grammar

PENALTY = -1.5


def make_loop(seed, frames, spread=2.0):
    hmms = random_hmms(seed)
    scores = np.random.default_rng(seed).normal(0, spread, (frames, hmms.state_count)).astype(np.float32)
    return hmms, Decoder(word_loop(DICTIONARY, PENALTY), GraphCompiler(hmms)), scores


def lattice_of(decoder, blocks, size, beam=math.inf):
    return LatticeDecoder(decoder, Spelling()).decode(blocks, Pruning(beam), size, Scales(penalty=PENALTY))


def best_alignment(hmms, units, scores):
    paths = state_paths(hmms, units, len(scores))
    return max((weight + scores[range(len(scores)), states].sum() for states, weight in paths), default=-math.inf)


def every_text(hmms, scores):
    """The score of each text of the loop, with its silences wherever they do best."""

    @cache
    def from_frame(start):
        texts = {(): 0.0} if start == len(scores) else {}
        for end, (word, (entry,)) in itertools.product(range(start + 1, len(scores) + 1), DICTIONARY.items()):
            spoken = () if word == "SIL" else (word,)
            own = best_alignment(hmms, entry.units, scores[start:end]) + PENALTY * len(spoken)
            for rest, score in from_frame(end).items():
                texts[spoken + rest] = max(own + score, texts.get(spoken + rest, -math.inf))
        return {words: score for words, score in texts.items() if score > -math.inf}

    return sorted(((score, " ".join(words)) for words, score in from_frame(0).items()), reverse=True)


@pytest.mark.parametrize("layers", [1000, 2])
@pytest.mark.parametrize("seed", range(4))
def test_the_n_best_of_a_loop_equal_brute_force(seed, layers, monkeypatch):
    monkeypatch.setattr("syllakit.search.lattice_search._MAX_LAYERS", layers)
    hmms, decoder, scores = make_loop(seed, 7)
    expected = every_text(hmms, scores)
    near = [each for each in expected if each[0] >= expected[0][0] - 8]
    assert 3 < len(near) < len(expected)
    for beam, wanted in [(1000.0, expected), (8.0, near)]:
        found = lattice_of(decoder, [scores[:2], scores[2:]], LatticeSize(beam)).best(len(wanted))
        scores_by_text = pytest.approx({text: score for score, text in wanted}, abs=1e-4)
        assert {each.text: each.score for each in found} == scores_by_text
        assert [each.score for each in found] == pytest.approx([score for score, _ in wanted], abs=1e-4)


@pytest.mark.parametrize("seed", range(4))
def test_the_n_best_under_an_n_gram_equal_brute_force_and_keep_its_scores_apart(seed):
    hmms, grammar = make_grammar(seed)
    scores = np.random.default_rng(seed).normal(0, 1, (4, hmms.state_count)).astype(np.float32)

    def language(words):
        return grammar.model.score(grammar.model.encode(["<s>", *words, "</s>"])).sum()

    sentences = [each for size in range(1, 5) for each in itertools.product(WORDS, repeat=size)]
    totals = {
        " ".join(each): best_alignment(hmms, "".join(each), scores) + language(each) + 0.7 * len(each)
        for each in sentences
    }
    lattice = LatticeDecoder(grammar.decoder, Spelling()).decode(
        [scores], Pruning(1e6, 1000), LatticeSize(100.0), Scales(), LanguageScores(grammar.emits, grammar.model, 0.7)
    )
    found = lattice.best(20)
    assert [each.score for each in found] == pytest.approx(sorted(totals.values(), reverse=True)[:20], abs=1e-4)
    assert [each.score for each in found] == pytest.approx([totals[each.text] for each in found], abs=1e-4)

    paths = {0: [((), 0.0)]}
    for link in lattice.links:
        longer = [((*words, *link.word.text.split()), total + link.language) for words, total in paths[link.source]]
        paths.setdefault(link.target, []).extend(longer)
    for words, total in paths[len(lattice.times) - 1]:
        assert total == pytest.approx(language(words), abs=1e-4)


@pytest.mark.parametrize("has_cut", [False, True])
def test_with_contexts_across_words_the_n_best_equal_brute_force(has_cut):
    contexts = RandomContexts(random_hmms(0, {"a": 2, "b": 2, "c": 1}), 0, has_cut)
    scores = np.random.default_rng(0).normal(0, 2, (5, STATES)).astype(np.float32)
    least_frames = {"SIL": 2, "c": 1, "ac": 3, "bc": 3, "ab": 4}
    expected = {}
    for words in (each for size in range(1, 6) for each in itertools.product(DICTIONARY, repeat=size)):
        if sum(map(least_frames.get, words)) <= len(scores):
            spoken = [word for word in words if word != "SIL"]
            units = [unit for word in words for unit in DICTIONARY[word][0].units]
            score = best_of_units(contexts, units, scores) + PENALTY * len(spoken)
            expected[" ".join(spoken)] = max(score, expected.get(" ".join(spoken), -math.inf))
    decoder = Decoder(word_loop(DICTIONARY, PENALTY), GraphCompiler(contexts.hmms, contexts))
    found = lattice_of(decoder, [scores], LatticeSize(1000.0)).best(1000)
    assert {each.text: each.score for each in found} == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize(("seed", "beam"), [(0, math.inf), (1, 12.0), (2, 8.0)])
def test_the_best_path_is_the_decoder_s_however_the_trellis_is_cut(seed, beam, monkeypatch):
    _, decoder, scores = make_loop(seed, 300)
    scores[-4:] = np.where(np.isin(np.arange(scores.shape[1]), random_hmms(seed).units["sil"].states), 20, 0)
    endings = search(decoder.graph, scores, beam)
    whole = lattice_of(decoder, [scores], LatticeSize(4.0), beam).best(30)
    assert [word[:3] for word in whole[0].words] == [word[:3] for word in decoder.words(endings.best_path())]
    assert whole[0].score == pytest.approx(endings.by_final["score"][0], abs=1e-6)
    monkeypatch.setattr("syllakit.search.lattice_search._MAX_MOVES", 1500)
    cut = lattice_of(decoder, np.array_split(scores, 7), LatticeSize(4.0), beam).best(30)
    assert [each.text for each in cut] == [each.text for each in whole]


def test_a_long_silence_adds_few_links():
    hmms, decoder, scores = make_loop(0, 12)
    quiet = np.where(np.isin(np.arange(hmms.state_count), hmms.units["sil"].states), 0, -20)
    short, long = (
        lattice_of(decoder, [scores, np.tile(quiet, (frames, 1)), scores], LatticeSize(8.0)) for frames in (20, 800)
    )
    assert 20 < len(long.links) < 1.5 * len(short.links)
    assert any(link.word == SILENCE and long.times[link.target] - long.times[link.source] >= 800 for link in long.links)


def test_the_beam_widens_until_it_holds_the_n_best_unless_it_is_given():
    _, decoder, scores = make_loop(0, 6, spread=100)
    counts = [
        len(lattice_of(decoder, [scores], size).best(15))
        for size in (LatticeSize(), LatticeSize(60.0, 15), LatticeSize(sentences=15))
    ]
    assert counts[0] == counts[1] < counts[2] == 15
