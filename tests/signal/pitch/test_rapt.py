import numpy as np
import pytest

from syllakit.signal.audio.samples import Audio
from syllakit.signal.pitch.options import STRICT_VO_BIAS, RaptOptions
from syllakit.signal.pitch.rapt import track_pitch
from tests.helpers import voice


def track(samples, rate=16000):
    return track_pitch(Audio(samples.astype(np.float32), rate), RaptOptions(vo_bias=STRICT_VO_BIAS))


@pytest.mark.parametrize("rate", [8000, 16000, 44100])
@pytest.mark.parametrize("f0", [60, 83, 120, 199, 260, 333, 400])
def test_a_known_pitch(f0, rate):
    np.testing.assert_allclose(track(voice(f0, rate=rate), rate).f0[4:-4], f0, rtol=0.01)


def test_a_glide_in_noise_between_pauses():
    samples = np.pad(voice([110, 260], 1), 8000)
    f0 = track(samples + np.random.default_rng(0).normal(0, 400, len(samples)) + 2000).f0
    np.testing.assert_allclose(f0[53:147], np.linspace(110, 260, 101)[3:97], rtol=0.02)
    assert not f0[:47].any()
    assert not f0[154:].any()


def test_the_level_does_not_matter():
    np.testing.assert_allclose(track(voice(150) / 1000).f0, track(voice(150)).f0, rtol=1e-3)


def whisper():
    noise = np.convolve(
        np.random.default_rng(1).normal(0, 900, 16000), np.hanning(24) * np.cos(np.arange(24) * 0.6), "same"
    )
    return noise * np.sin(np.linspace(0, 4 * np.pi, 16000)) ** 2


@pytest.mark.parametrize(
    "samples",
    [np.zeros(16000), np.full(16000, 9), np.random.default_rng(0).normal(0, 3000, 16000), whisper(), np.ones(3)],
)
def test_what_has_no_voice_is_unvoiced(samples):
    f0, log_energy = track(samples)
    assert not f0.any()
    assert np.isfinite(log_energy).all()
