import itertools

import numpy as np
import pytest
from scipy.special import logsumexp

from syllakit.acoustics.neural.examples import Example, Word, make_strip
from syllakit.acoustics.neural.growth import grow
from syllakit.acoustics.neural.inputs import CHANNELS, RATE, Analyser, Normaliser, analyse
from syllakit.acoustics.neural.network import NetworkStream, NeuralNetwork
from syllakit.acoustics.neural.options import TrainingOptions
from syllakit.acoustics.neural.sequence import SequenceObjective, unit_bigram
from syllakit.base.htk.dictionary import Pronunciation
from syllakit.base.io.arrays import read_arrays, write_arrays
from syllakit.errors import SyllakitError
from syllakit.signal.audio.samples import Audio
from tests.helpers import DICTIONARY, voice

STATES = {"sil": (0,), "sp": (0,), "a": (1,), "b": (2,), "c": (3,)}


@pytest.fixture(scope="module", params=[0, 4], ids=["plain", "convolutional"])
def trained(request):
    """A network of the default depth with random weights and statistics."""
    torch = pytest.importorskip("torch", reason="PyTorch is absent; install the extra `neural`")
    from syllakit.acoustics.neural.torch_network import TorchNetwork

    torch.manual_seed(0)
    network = TorchNetwork(STATES, 5, TrainingOptions(width=12, filters=request.param)).eval()
    for name, tensor in network.state_dict().items():
        if tensor.is_floating_point() and not name.endswith("weights"):
            tensor.uniform_(0.3, 0.7)
    return network


def random_inputs(frames, seed=0):
    return np.random.default_rng(seed).standard_normal((frames, 44), np.float32)


def test_numpy_gives_what_pytorch_does_also_across_a_gap(trained):
    import torch

    first, second = random_inputs(60), random_inputs(45, 1)
    mask = torch.tensor([1.0] * 20 + [0.0] * 6 + [1.0] * 15)[:, None, None]
    scores, _, tones = trained(np.vstack([first, np.zeros((18, 44), "f"), second]), [mask] * 9, True)
    expected, network = torch.cat([scores, tones], 1).detach().numpy(), trained.export(None)
    np.testing.assert_allclose(network.outputs(first), expected[:20], rtol=1e-4, atol=1e-4)
    np.testing.assert_allclose(network.outputs(second), expected[26:], rtol=1e-4, atol=1e-4)


@pytest.mark.parametrize("chunk", [37, 1000, 5000])
def test_a_stream_equals_the_whole_and_looks_under_0_4_s_ahead(trained, chunk):
    network, samples = trained.export(None), np.r_[voice([100, 200], 1), np.zeros(3000), voice(150, 0.5)].astype("f")
    analyser, normaliser, stream, rows = Analyser(), Normaliser(), NetworkStream(network), []
    for start in range(0, len(samples), chunk):
        last = start + chunk >= len(samples)
        rows += list(stream.feed(normaliser.feed(analyser.feed(samples[start : start + chunk], last=last)), last=last))
        assert min(start + chunk, len(samples)) / RATE - 0.03 * len(rows) < 0.4
    np.testing.assert_allclose(
        rows, network.outputs(Normaliser().feed(analyse(Audio(samples, RATE)))), rtol=2e-3, atol=2e-2
    )


def test_it_is_stored_as_plain_arrays(trained, tmp_path):
    network, path = trained.export(None), tmp_path / "n.npz"
    network.save(path)
    loaded = NeuralNetwork.load(path)
    assert loaded.states == STATES
    np.testing.assert_allclose(
        loaded.outputs(random_inputs(30)), network.outputs(random_inputs(30)), rtol=0.01, atol=0.02
    )
    write_arrays(path, read_arrays(path) | {"weights3": np.zeros((3, 1, 5, 5))})
    with pytest.raises(SyllakitError, match="is not a network of syllakit's"):
        NeuralNetwork.load(path)


def test_the_inputs_follow_the_pitch_and_ignore_the_level():
    samples = voice([90, 260], 1) + np.random.default_rng(0).normal(0, 100, RATE).astype("f")
    loud, quiet = (analyse(Audio(samples * np.float32(gain), RATE)) for gain in (1, 0.05))
    np.testing.assert_allclose(
        2 ** loud[5:-5, CHANNELS], np.interp(np.arange(len(loud)) + 1.6, [0, 100], [90, 260])[5:-5], rtol=0.03
    )
    np.testing.assert_allclose(Normaliser().feed(loud), Normaliser().feed(quiet), atol=0.02)


@pytest.mark.parametrize("seed", range(4))
def test_the_sequence_objective_equals_brute_force(seed):
    scores = np.random.default_rng(seed).normal(0, 2, (4, 4)).astype(np.float32)
    objective = SequenceObjective(STATES, DICTIONARY)

    def readings(text):
        """Each way to read states as words, where a state may go on or start the next unit."""
        if not (text := text.lstrip("_")):
            return [()]
        found = []
        for end, word in itertools.product(range(1, len(text) + 1), ["ab", "ac", "bc", "c"]):
            if "".join(letter for letter, _ in itertools.groupby(text[:end])) == word:
                found += [(word, *rest) for rest in readings(text[end:])]
        return found

    paths = [
        (states, words)
        for states in itertools.product(range(4), repeat=4)
        for words in readings("".join("_abc"[each] for each in states))
    ]

    def total(chosen):
        logs = np.array([scores[range(4), states].sum() for states in chosen])
        return logsumexp(logs), np.tensordot(np.exp(logs - logsumexp(logs)), np.eye(4)[np.array(chosen)], 1)

    anything, said = (
        total([states for states, _ in paths]),
        total([states for states, words in paths if words == ("ac", "c")]),
    )
    loss, gradient = objective.gradient(scores, objective.sentence(["ac", "c"]), np.array([0, 1, 3, 3]))
    assert loss == pytest.approx(anything[0] - said[0], abs=1e-4)
    np.testing.assert_allclose(gradient, anything[1] - said[1], atol=1e-5)
    assert objective.gradient(scores, objective.sentence(["ab"] * 3), np.array([0, 1, 2, 2]))[0] == 0


@pytest.mark.parametrize("seed", range(3))
def test_the_bigram_of_units_with_onsets_equals_brute_force(seed):
    states, scores = (
        {"sil": (0,), "sp": (0,), "a": (1, 2), "b": (3, 4)},
        np.random.default_rng(seed).normal(0, 2, (4, 5)),
    )
    dictionary = {unit: [Pronunciation((unit,))] for unit in "ab"}
    objective = SequenceObjective(states, dictionary, True, unit_bigram(states, [["sil", "a", "a", "b"]]))
    counts = np.array([[1, 2, 1], [1, 2, 2], [2, 1, 1]])  # One more than was seen; a pause is 0.
    bigram = np.log(counts / counts.sum(axis=1, keepdims=True))
    anything, said = [], []
    for path in itertools.product(range(5), repeat=4):
        pairs = list(itertools.pairwise([0, *path]))
        if all(state not in (2, 4) or before in (state - 1, state) for before, state in pairs):
            units = [(state + 1) // 2 for before, state in pairs if state in (1, 3) or (before and not state)]
            sound = scores[range(4), path].sum()
            anything.append(sound + sum(bigram[pair] for pair in itertools.pairwise([0, *units])))
            said += [sound] if [unit for unit in units if unit] == [1, 1] else []
    loss, _ = objective.gradient(scores.astype("f"), objective.sentence(["a", "a"]), np.array([0, 1, 1, 0]))
    assert loss == pytest.approx(logsumexp(anything) - logsumexp(said), abs=1e-4)


def test_an_inherited_network_gives_what_its_source_did(trained):
    import torch

    from syllakit.acoustics.neural.torch_network import TorchNetwork, sized_like

    source, inputs = trained.export(None), random_inputs(300)
    heir = TorchNetwork({"sil": (0,), "new": (1,), "c": (2,)}, 5, sized_like(source, TrainingOptions()))
    heir.inherit(source, ["sil", "c"])
    scores = heir(inputs, [torch.ones(100, 1, 1)] * 9, True)[0].detach().numpy()
    expected = source.outputs(inputs)
    np.testing.assert_allclose(scores[:, [0, 2]], expected[:, [0, 3]], rtol=1e-3, atol=1e-2)
    np.testing.assert_allclose(heir.export(None).outputs(inputs)[:, 3:], expected[:, 4:], rtol=5e-3, atol=1e-2)


def test_a_grown_network_gives_what_its_source_did(trained):
    source, inputs = trained.export(None), random_inputs(90)
    grown = grow(source, width=20, layers=11)
    assert [len(layer.bias) for layer in grown.layers if not layer.shape.stride] == [20] * 11
    np.testing.assert_allclose(grown.outputs(inputs), source.outputs(inputs), rtol=1e-4, atol=1e-3)


def test_a_cut_word_has_its_own_frames_and_entries():
    states = np.repeat([0, 1, 2, 3, 0], 30)
    words = [Word(30 * number, 30 * number + 30, (name,)) for number, name in enumerate("abc", 1)]
    example = Example(np.full((150, CHANNELS + 2), 5, np.float32), states, 0 * states, words)
    options = TrainingOptions(cut_words=1.0, augment=False)
    strip = make_strip([example] * 20, np.random.default_rng(0), options, [])
    assert {len(entries) for _, entries in strip.sentences} == {1, 2, 3}
    for steps, entries in strip.sentences:
        assert tuple("_abc"[state] for state in np.unique(strip.states[steps]) if state) == entries


def test_a_preview_keeps_the_opening_noise_quiet():
    noise = np.random.default_rng(0).normal(0, 30, RATE).astype("f")
    analysed, previewed = analyse(Audio(np.r_[noise, voice(120, 1) + noise], RATE)), Normaliser()
    previewed.preview(analysed)
    assert previewed.feed(analysed)[:80, :CHANNELS].mean() < Normaliser().feed(analysed)[:80, :CHANNELS].mean() - 0.5
