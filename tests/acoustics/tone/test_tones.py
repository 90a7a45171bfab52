import numpy as np
import pytest

from syllakit.acoustics.tone.features import normalise, repair_octaves, tone_features
from syllakit.acoustics.tone.network import ToneNetwork, gradients, in_blocks, squared_error, train_network
from syllakit.acoustics.tone.recogniser import ToneRecogniser, expected_tones, heard_tones, tone_score
from syllakit.base.htk.kinds import Kind
from syllakit.search.decoder import Segment
from syllakit.signal.features.options import FeatureOptions
from syllakit.signal.pitch.options import RaptOptions
from syllakit.signal.pitch.rapt import PitchTrack

SPANS = [(0, 20), (20, 50)]


def features_of(f0):
    return tone_features(normalise(PitchTrack(f0, np.zeros(len(f0))), SPANS), SPANS)


def examples(seed, count=600):
    random = np.random.default_rng(seed)
    tones = random.integers(1, 6, count)
    return (random.normal(0, 1, (count, 20)) + 5 * np.eye(20)[tones]).astype(np.float32), tones


@pytest.fixture(scope="module")
def network():
    return train_network(examples(0), examples(1), hidden=10, iterations=100, goal=0.0)


def test_a_worked_example():
    f0 = np.zeros(50)
    f0[2:23] = 100  # Its tail reaches into the second syllable, whose own run is longer.
    f0[30:42] = 100 * np.exp(0.02 * np.arange(12))
    (first, second), voiced = features_of(f0)
    rising = [0.03, 0.02, 0, 0.11, 0.02, 0, 0.19, 0.02, 0]
    np.testing.assert_allclose(second, [0, 1, 0, 0, 0, *rising, 0, 0, 0, *np.log1p([10, 100, 12])], atol=1e-6)
    np.testing.assert_allclose(first[[0, 1, 14, 15, 18]], [1, 0, 0.03, 0.02, np.log1p(10)], atol=1e-6)
    assert voiced.all()
    np.testing.assert_allclose(features_of(2 * f0)[0], [first, second], atol=1e-6)  # Another speaker.


def test_doubled_and_halved_pitch_is_repaired():
    repaired = np.empty(5)
    repair_octaves(np.log([50, 102, 104, 212, 108.0]), repaired)
    np.testing.assert_allclose(np.exp(repaired), [100, 102, 104, 106, 108])


def test_gradients_equal_finite_differences(network):
    exact = ToneNetwork(*(array.astype(float) for array in network))
    inputs, tones = examples(2, 30)
    inputs = inputs.astype(float)
    error, slopes = gradients(exact, in_blocks(np.repeat(inputs, 100, axis=0), np.repeat(tones, 100)))
    assert error == pytest.approx(squared_error(exact, inputs, tones))
    for array, gradient in zip(exact[2:], slopes, strict=True):
        before = squared_error(exact, inputs, tones)
        array.flat[3] += 1e-6
        slope = (squared_error(exact, inputs, tones) - before) / 1e-6 * 30 * 5 / 2
        assert gradient.flat[3] / 100 == pytest.approx(slope, rel=1e-2, abs=1e-4)


def test_rprop_learns_and_the_arrays_survive_saving(network, tmp_path):
    network.save(tmp_path / "n.npz")
    features, tones = examples(3)
    probabilities = ToneNetwork.load(tmp_path / "n.npz").probabilities(features)
    assert (probabilities.argmax(axis=1) + 1 == tones).mean() > 0.93
    np.testing.assert_allclose(probabilities.sum(axis=1), 1, rtol=1e-5)


def score(probabilities, tokens):
    return tone_score(probabilities, expected_tones(probabilities, tokens))


def test_equation_5_2():
    probabilities = np.array([[0.1, 0.5, 0.2, 0.1, 0.1]] * 2)
    assert score(probabilities, ["a2", "a"]) == 0
    assert score(probabilities, ["a3", "a1"]) == pytest.approx(np.log(0.2 / 0.5) + np.log(0.1 / 0.5))
    assert score(probabilities, ["a2", "a3"]) == 0  # Sandhi with the next word.


def test_unvoiced_syllables_score_neutrally(network):
    recogniser = ToneRecogniser(network, FeatureOptions(Kind("MFCC")), RaptOptions())
    syllables = [Segment("a", 0, 20), Segment("a", 20, 60)]
    heard = recogniser.hear(recogniser.contour(PitchTrack(np.zeros(50), np.zeros(50)), syllables), syllables)
    assert heard_tones(heard) == [None, None]
    assert score(heard, ["a1", "a4"]) == 0
