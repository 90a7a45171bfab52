import itertools

import numpy as np
import pytest
from scipy.special import logsumexp

from syllakit.audio.read import Audio
from syllakit.errors import SyllakitError
from syllakit.io.arrays import read_arrays, write_arrays
from syllakit.neural.inputs import CHANNELS, RATE, Analyser, Normaliser, analyse
from syllakit.neural.network import NetworkStream, NeuralNetwork
from syllakit.neural.options import TrainingOptions
from syllakit.neural.sequence import SequenceObjective
from tests.helpers import DICTIONARY, voice

STATES = {"sil": (0,), "sp": (0,), "a": (1,), "b": (2,), "c": (3,)}


@pytest.fixture(scope="module", params=[0, 4], ids=["plain", "convolutional"])
def trained(request):
    """A network of the default depth with random weights and statistics."""
    torch = pytest.importorskip("torch", reason="PyTorch is absent; install the extra `neural`")
    from syllakit.neural.torch_network import TorchNetwork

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
