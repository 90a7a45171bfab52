import numpy as np
import pytest

from syllakit.base.htk.kinds import Kind
from syllakit.signal.audio.samples import Audio
from syllakit.signal.features.frontend import compute_features
from syllakit.signal.features.options import FeatureOptions
from syllakit.signal.features.qualifiers import convert
from syllakit.signal.features.realtime import FeatureStream
from tests.helpers import voice

SAMPLES = (voice([100, 250, 120], 3) + np.random.default_rng(0).normal(0, 200, 48000)).astype(np.float32)


def streamed(samples, options, size):
    stream, starts = FeatureStream(options, 16000), range(0, len(samples), size)
    blocks = [stream.feed(samples[start : start + size], last=start == starts[-1]) for start in starts]
    return np.concatenate([block for block in blocks if block is not None])


@pytest.mark.parametrize(
    ("kind", "size"), [("MFCC_E_D_A_N_Z", 48000), ("PLP_0_D_A_Z", 48000), ("MFCC_0_D_A", 100), ("FBANK", 777)]
)
def test_one_block_or_no_normalisation_gives_the_stored_features(kind, size):
    options = FeatureOptions(Kind.parse(kind))
    whole = convert(compute_features(Audio(SAMPLES, 16000), options), options.targetkind)
    np.testing.assert_allclose(streamed(SAMPLES, options, size), whole, atol=2e-3)


def test_the_mean_follows_a_change_of_microphone():
    noise = np.random.default_rng(0).normal(0, 500, 60 * 16000).astype(np.float32)
    noise[160000:] = np.convolve(noise[160000:], [1, 0.9], "same")
    first = np.abs(streamed(noise, FeatureOptions(Kind.parse("MFCC_Z")), 2880)[:5900, 0].reshape(-1, 100).mean(axis=1))
    assert first[10] > 10 * max(first[8], first[-1])
