from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy.special import logsumexp
from scipy.stats import norm

from syllakit.acoustics.hmm.acoustic import AcousticModel
from syllakit.acoustics.hmm.borrowing import choose_borrowers
from syllakit.acoustics.hmm.edit import flat_start, share_out_gaussians, split_mixtures
from syllakit.acoustics.hmm.forward_backward import backward, forward
from syllakit.acoustics.hmm.reestimate import reestimate
from syllakit.acoustics.hmm.statistics import Accumulator, Statistics
from syllakit.base.htk.dictionary import read_dictionary
from syllakit.base.htk.kinds import Kind
from syllakit.base.htk.labels import read_mlf
from syllakit.base.htk.mmf_reader import read_hmms
from syllakit.base.htk.parameters import read_parameters
from syllakit.language.mandarin.language import Mandarin
from syllakit.search.grammars import sentence
from syllakit.search.network import Network
from tests.helpers import random_hmms, state_paths

UNPRUNED = (np.inf,)


def accumulate(model, utterances):
    statistics = Statistics.empty(model.hmms)
    for units, frames in utterances:
        network = Network()
        network.finals.append(network.chain(0, network.junction(), units))
        assert statistics.accumulate(model.compiler.compile(network), model.mixtures, frames, UNPRUNED)
    return statistics


def htk_utterances(reference, model, name):
    for pattern, (labels,) in read_mlf(reference / name).items():
        features = read_parameters(reference / "train/feats" / f"{Path(pattern).stem}.mfc")
        yield [label.name for label in labels], model.frames(features)


@pytest.mark.parametrize("frames", [1, 31, 300])
def test_scores_equal_the_textbook_density(frames):
    hmms, points = random_hmms(frames), np.random.default_rng(0).normal(0, 3, (frames, 3)).astype(np.float32)
    logs = norm.logpdf(points[:, None], hmms.means, np.sqrt(hmms.variances)).sum(axis=2) + np.log(hmms.weights)
    expected = [logsumexp(logs[:, hmms.owners == state], axis=1) for state in range(hmms.state_count)]
    np.testing.assert_allclose(AcousticModel(hmms).score(points), np.transpose(expected), atol=1e-4)


@pytest.mark.parametrize("seed", range(6))
def test_forward_backward_equals_the_sum_over_all_paths(seed):
    model, units = AcousticModel(random_hmms(seed)), ["sil", "a", "sp", "b", "sp"]
    frames = np.random.default_rng(seed).normal(0, 1, (9, 3)).astype(np.float32)
    scores, paths = model.score(frames), state_paths(model.hmms, units, len(frames))
    logs = np.array([weight + scores[range(len(frames)), states].sum(dtype=float) for states, weight in paths])
    counts = np.array([np.bincount(states, minlength=model.hmms.state_count) for states, _ in paths])
    statistics = accumulate(model, [(units, frames)])
    assert statistics.log_likelihood == pytest.approx(logsumexp(logs), abs=1e-3)
    np.testing.assert_allclose(
        statistics.state_occupancy(model.hmms), np.exp(logs - logsumexp(logs)) @ counts, atol=1e-3
    )


@pytest.mark.parametrize("best_only", [False, True])
def test_a_beam_that_loses_the_path_in_a_pause_is_widened(best_only):
    """The a is not said, so the leading path rests in silence, and has to rush the other units at the end."""
    hmms = flat_start(Kind("USER"), {"a": 1, "b": 1, "c": 1}, np.zeros(1), np.ones(1), 0.01)
    model = AcousticModel(replace(hmms, means=np.float32([[0], [0], [0], [6], [9], [-6]])))
    frames, network = np.float32([0] * 30 + [-6] * 20 + [0] * 25)[:, None], Network()
    network.finals.append(network.chain(0, network.junction(), ["sil", "a", *"c" * 20, "sil"]))
    graph = model.compiler.compile(network)
    narrow, widened, unpruned = (
        forward(graph, model.mixtures, frames, beams, best_only=best_only).log_likelihood
        for beams in [(5,), (5, 10, 1000), UNPRUNED]
    )
    assert narrow < unpruned - 100
    assert widened == pytest.approx(unpruned)


@pytest.mark.parametrize("seed", range(4))
def test_a_band_keeps_the_likelihood_in_fewer_cells_and_a_useless_one_is_ignored(seed):
    model, random = AcousticModel(random_hmms(seed)), np.random.default_rng(seed)
    units = random.choice(["a", "b", "c"], 60).tolist()
    states = np.repeat([state for unit in units for state in model.hmms.hmms[unit].states], 3)
    frames = model.hmms.means[model.hmms.offsets[states]]
    network = Network()
    network.finals.append(network.chain(0, network.junction(), units))
    graph = model.compiler.compile(network)
    whole = forward(graph, model.mixtures, frames, UNPRUNED)
    _, band = backward(graph, whole, Statistics.empty(model.hmms).transitions)
    near = forward(graph, model.mixtures, frames, UNPRUNED, band=band)
    assert near.log_likelihood == pytest.approx(whole.log_likelihood, abs=1e-3)
    assert near.first_cell[-1] < whole.first_cell[-1] / 2
    for useless in (band[::-1], band[1:]):
        assert forward(graph, model.mixtures, frames, UNPRUNED, band=useless).log_likelihood == whole.log_likelihood


def test_pooled_utterances_sum_to_what_they_do_one_by_one():
    model, random = AcousticModel(random_hmms(0)), np.random.default_rng(0)
    utterances = [(["a", "sp", "b"], random.normal(0, 2, (count, 3))) for count in random.integers(20, 900, 40)]
    pooled = Statistics.empty(model.hmms)
    accumulator = Accumulator(pooled, model.mixtures, UNPRUNED)
    for units, frames in utterances:
        network = Network()
        network.finals.append(network.chain(0, network.junction(), units))
        accumulator.add(model.compiler.compile(network), frames)
    accumulator.flush()
    np.testing.assert_allclose(pooled.moments, accumulate(model, utterances).moments, rtol=1e-4, atol=1e-2)


def test_the_likelihood_rises_with_every_pass():
    hmms, random = random_hmms(0), np.random.default_rng(0)
    utterances = [(["sil", "a", "sp", "b"], random.normal(0, 2, (40, 3)).astype(np.float32)) for _ in range(10)]
    likelihoods = []
    for _ in range(6):
        statistics = accumulate(AcousticModel(hmms), utterances)
        likelihoods.append(statistics.log_likelihood)
        hmms = reestimate(hmms, statistics)
    assert (np.diff(likelihoods) > 0).all()
    unseen = np.isin(hmms.owners, hmms.hmms["c"].states)
    np.testing.assert_array_equal(hmms.means[unseen], random_hmms(0).means[unseen])


def test_one_pass_equals_herest(reference):
    model, theirs = AcousticModel(read_hmms(reference / "train/in.mmf")), read_hmms(reference / "train/herest/in.mmf")
    statistics = accumulate(model, htk_utterances(reference, model, "train/units.mlf"))
    assert statistics.log_likelihood / statistics.frames == pytest.approx(-62.21706, abs=2e-5)
    ours = reestimate(model.hmms, statistics)
    for name, hmm in ours.hmms.items():
        twin = theirs.hmms[name]
        np.testing.assert_allclose(ours.transitions[hmm.transitions], theirs.transitions[twin.transitions], atol=1e-3)
        for state, its in zip(hmm.states, twin.states, strict=True):
            # HTK drops a Gaussian whose weight vanishes, and one with next to no data is all rounding.
            mine, its = (ours.owners == state) & (ours.weights > 1e-4), theirs.owners == its
            np.testing.assert_allclose(ours.weights[mine], theirs.weights[its], atol=1e-3)
            solid = statistics.moments[mine, 0] > 3
            np.testing.assert_allclose(ours.means[mine][solid], theirs.means[its][solid], atol=2e-3)
            np.testing.assert_allclose(ours.variances[mine][solid], theirs.variances[its][solid], rtol=5e-3)


def test_alignments_equal_hvite(reference):
    model, dictionary = AcousticModel(read_hmms(reference / "train/in.mmf")), read_dictionary(reference / "train/dict")
    expected = read_mlf(reference / "decode/align_models.mlf").values()
    for (words, frames), (labels,) in zip(
        htk_utterances(reference, model, "train/syllables.mlf"), expected, strict=True
    ):
        units = model.align(sentence(dictionary, words, edge_skip=None), frames).units
        theirs = [
            (each.name, round(each.start / 1e5), round(each.end / 1e5)) for each in labels if each.end > each.start
        ]
        assert [unit[:3] for unit in units] == theirs


def test_splitting_equals_hhed(reference):
    hmms, theirs = read_hmms(reference / "train/in.mmf"), read_hmms(reference / "train/split/in.mmf")
    ours = split_mixtures(hmms, np.full(hmms.state_count, 3))
    for name, hmm in ours.hmms.items():
        mine, its = ours.owners == hmm.states[0], theirs.owners == theirs.hmms[name].states[0]
        np.testing.assert_allclose(ours.weights[mine], theirs.weights[its], atol=1e-5)
        np.testing.assert_allclose(ours.means[mine], theirs.means[its], atol=1e-4)


def test_gaussians_are_shared_out_by_data():
    occupancy = np.array([1e5, 1e5, 1e5, 3000, 3000, 100, 0])
    hmms = random_hmms(0)
    sizes = share_out_gaussians(hmms, occupancy, 32, power=0.2, min_frames=20)
    assert sizes.mean() == 32
    assert sizes[0] == pytest.approx(2 * sizes[3], abs=2)  # (100000 / 3000) ** 0.2
    assert list(sizes[5:]) == [5, np.diff(hmms.offsets)[6]]


def test_rare_units_borrow_a_near_one():
    units = Mandarin().units()
    examples = Counter(dict.fromkeys(units, 50) | {"eh": 0, "yai": 3, "f_o": 1})
    assert choose_borrowers(units, examples, 10) == {"eh": "ye", "f_o": "f_w", "yai": "ai"}
    sparse = choose_borrowers(units, Counter({"b_a": 1, "a": 1}), 10)
    assert (len(sparse), sparse["x_y"], sparse["yung"]) == (138, "b_a", "a")
