from functools import cache
from itertools import groupby

import numpy as np
import pytest
from scipy.stats import gamma

from syllakit.acoustics.hmm.acoustic import AcousticModel
from syllakit.acoustics.hmm.duration import duration_scores
from syllakit.base.htk.dictionary import read_dictionary
from syllakit.base.htk.labels import read_mlf
from syllakit.base.htk.lattice import read_slf
from syllakit.base.htk.mmf_reader import read_hmms
from syllakit.base.htk.parameters import read_parameters
from syllakit.errors import SyllakitError
from syllakit.search.decoder import Decoder
from syllakit.search.grammars import from_word_network, sentence, word_loop
from syllakit.search.graph import GraphCompiler
from syllakit.search.network import Network
from syllakit.search.spotting import KeywordPaths, KeywordSearch, best_of_each
from syllakit.search.viterbi import Search, floor_for, search
from syllakit.tasks.spotting.settings import SpottingSettings
from tests.helpers import DICTIONARY, random_hmms, state_paths

PENALTY = -2.0
ENTRIES = [("ab",), ("ab", "c"), ("c", "c"), ("bc", "ac"), ("ac",), ("c", "ab", "c")]


def brute_force(hmms, scores):
    """The best score of some units on a stretch, and that of any fillers on a stretch."""

    @cache
    def spoken(units, start, end):
        paths = state_paths(hmms, units, end - start)
        return max((weight + scores[range(start, end), states].sum() for states, weight in paths), default=-np.inf)

    @cache
    def fillers(start, end):
        choices = [(entry.units, PENALTY * (word != "SIL")) for word, (entry,) in DICTIONARY.items()]
        cuts = range(start + 1, end + 1)
        return max(
            (cost + spoken(units, start, cut) + fillers(cut, end) for units, cost in choices for cut in cuts), default=0
        )

    return spoken, fillers


@pytest.mark.parametrize("seed", range(8))
def test_keyword_scores_equal_brute_force(seed):
    hmms, count = random_hmms(seed), 9
    scores = np.random.default_rng(seed).normal(0, 3, (count, hmms.state_count)).astype(np.float32)
    spoken, fillers = brute_force(hmms, scores.astype(float))
    expected = []
    for words in ENTRIES:
        units = tuple(unit for word in words for unit in DICTIONARY[word][0].units)[:-1]
        spans = [(start, end) for start in range(count) for end in range(start + 1, count + 1)]
        best = max(
            (fillers(0, start) + spoken(units, start, end) + fillers(end, count), start, end) for start, end in spans
        )
        expected.append((best[0] - fillers(0, count), words))
    expected.sort(reverse=True)

    # With a delay that covers them all, the frames may come in any blocks.
    paths = KeywordPaths(KeywordSearch(GraphCompiler(hmms), DICTIONARY, ENTRIES, filler_penalty=PENALTY), count)
    for block in np.array_split(scores[:seed], 2) if seed > 1 else []:
        assert not paths.feed(block, last=False)[1].any()
    matches = list(map(paths.match, best_of_each(paths.feed(scores[paths.time :], last=True)[0])))
    assert [tuple(syllable.name for syllable in match.syllables) for match in matches] == [each[1] for each in expected]
    np.testing.assert_allclose([match.score for match in matches], [each[0] for each in expected], atol=1e-4)
    loop = search(GraphCompiler(hmms).compile(word_loop(DICTIONARY, PENALTY)), scores)
    assert loop.by_final["score"][0] == pytest.approx(fillers(0, count), abs=1e-4)


@pytest.mark.parametrize("seed", range(8))
def test_looking_ahead_drops_only_the_keywords_that_end_below_the_beam(seed):
    """With no penalty, the filler's way on is as good as any keyword's, but for skipping the last short pause."""
    hmms = random_hmms(seed)
    skip = np.log(hmms.transitions[hmms.hmms["sp"].transitions][0, -1])
    scores = np.random.default_rng(seed).normal(0, 3, (30, hmms.state_count)).astype(np.float32)
    keywords = KeywordSearch(GraphCompiler(hmms), DICTIONARY, ENTRIES, filler_penalty=0.0, candidates=1)
    word_ends, _ = KeywordPaths(keywords).feed(scores, last=True)
    least = np.median(word_ends["score"])
    keywords.look_ahead_beam = 0.01 - least - skip
    kept, _ = KeywordPaths(keywords).feed(scores, last=True)

    def within_the_beam(ends):
        return {(final, time): score for score, _, time, final, _ in ends.tolist() if score > least}

    assert within_the_beam(kept) == within_the_beam(word_ends)
    assert len(kept) < len(word_ends)

    keywords.candidates = len(ENTRIES)  # This beam does not reach the last of them, so it must be given up.
    keywords.look_ahead_beam = -0.01 - best_of_each(word_ends)["score"][-1]
    np.testing.assert_array_equal(KeywordPaths(keywords).feed(scores, last=True)[0], word_ends)


@pytest.mark.parametrize("seed", range(4))
def test_the_path_score_holds_the_gamma_of_each_state(seed):
    hmms, random = random_hmms(seed), np.random.default_rng(seed)
    scores = random.normal(0, 2, (12, hmms.state_count)).astype(np.float32)
    network = Network()
    network.finals.append(network.chain(0, network.junction(), ["a", "b"]))
    decoder = Decoder(network, GraphCompiler(hmms), mark_states=True)
    endings = search(decoder.graph, scores, durations=duration_scores(np.tile([4.0, 1.0], (hmms.state_count, 1)), 2.0))
    states = tuple(np.repeat(*decoder.state_runs(endings.best_path()).T))
    timing = sum(2 * (gamma.logpdf(len(list(run)), 4) + gamma.entropy(4)) for _, run in groupby(states))
    plain = dict(state_paths(hmms, ["a", "b"], 12))[states] + scores[range(12), states].sum()
    assert endings.by_final[0]["timing"] == pytest.approx(timing, abs=1e-3)
    assert endings.by_final[0]["score"] == pytest.approx(plain + timing, abs=1e-3)


def test_a_long_search_keeps_its_path_while_it_clears_dead_ones():
    hmms, words = random_hmms(0), np.random.default_rng(0).choice(["ab", "bc"], 8000).tolist()
    states = np.repeat([state for word in words for unit in word for state in hmms.hmms[unit].states], 2)
    scores = np.where(np.eye(hmms.state_count)[states], 0, -30).astype(np.float32)
    decoded = Decoder(word_loop(DICTIONARY, -1.0), GraphCompiler(hmms)).decode(scores)
    assert [word[:3] for word in decoded] == [(word, 6 * index, 6 * index + 6) for index, word in enumerate(words)]


def test_too_few_frames_give_no_path():
    hmms = random_hmms(0)
    assert Decoder(sentence(DICTIONARY, ["ab"]), GraphCompiler(hmms)).decode(np.zeros((2, hmms.state_count))) is None


def test_a_loop_that_takes_no_time_is_refused():
    network = Network()
    network.connect(network.connect(0, network.junction(), "sp"), 0)
    with pytest.raises(SyllakitError, match="takes no time"):
        GraphCompiler(random_hmms(0)).compile(network)


def test_decoding_a_word_network_equals_hvite(reference):
    model, dictionary = AcousticModel(read_hmms(reference / "train/in.mmf")), read_dictionary(reference / "train/dict")
    decoder = Decoder(from_word_network(dictionary, read_slf(reference / "decode/loop.slf"), -20.0), model.compiler)
    for pattern, (labels,) in read_mlf(reference / "decode/loop.mlf").items():
        frames = model.frames(read_parameters(reference / "train/feats" / pattern[2:].replace(".rec", ".mfc")))
        words = decoder.decode(model.score(frames))
        assert [(word.name, word.end) for word in words] == [(label.name, round(label.end / 1e5)) for label in labels]
        assert [word.score for word in words] == pytest.approx([label.score for label in labels], abs=0.05)


@pytest.mark.parametrize("seed", range(4))
def test_the_floor_keeps_about_as_many_tokens_as_wanted(seed):
    tokens = np.zeros(5000, [("score", "f8")])
    tokens["score"], nodes = -np.random.default_rng(seed).uniform(0, 100, 5000), np.arange(5000, dtype=np.uint32)
    assert 1000 <= (tokens["score"] >= floor_for(1000, tokens, nodes, -100.0, 0.0)).sum() < 1050
    assert floor_for(1000, tokens, nodes, -10.0, 0.0) == -10


def test_a_limit_on_tokens_narrows_the_search_and_keeps_a_clear_winner():
    hmms, words = random_hmms(0), ["ab", "c", "bc", "ac"] * 20
    decoder = Decoder(sentence(DICTIONARY, words, pauses=False), GraphCompiler(hmms))
    states = [state for unit in "".join(words) for state in hmms.hmms[unit].states]
    scores = np.eye(hmms.state_count, dtype=np.float32)[np.repeat(states, 2)] * 5
    free, limited = Search(decoder.graph, 1000.0), Search(decoder.graph, 1000.0, max_active=20)
    assert limited.advance(scores)[-1]["score"] == free.advance(scores)[-1]["score"] > 0
    assert len(limited.live) < 60 < len(free.live)


def test_a_longer_list_has_a_narrower_beam():
    settings = SpottingSettings(beam=100, long_list_share=0.25)
    assert [round(settings.beam_for(size)) for size in (1, 100, 316, 1000, 100_000)] == [100, 100, 50, 25, 25]
