import numpy as np
import pytest
import scipy.signal

from syllakit.acoustics.neural.distortion import distort
from syllakit.acoustics.neural.inputs import analyse
from syllakit.signal.audio.conditions import babble, in_noise, in_room, on_telephone
from syllakit.signal.audio.samples import Audio
from syllakit.signal.audio.voice import move_voice
from syllakit.signal.pitch.options import RaptOptions
from syllakit.signal.pitch.rapt import track_pitch
from tests.helpers import voice

RATE = 16000


def decibels(samples):
    return 10 * np.log10(np.sum(np.square(samples, dtype=float)))


def test_a_room_has_its_decay_and_its_direct_path():
    click = np.r_[1, np.zeros(RATE)].astype("f")
    response = in_room(Audio(click, RATE), np.random.default_rng(0), t60=0.6, direct_db=-3).samples
    assert decibels(response[:1]) - decibels(response[1:]) == pytest.approx(-3, abs=0.01)
    assert decibels(response[1600:]) - decibels(response[6400:]) == pytest.approx(30, abs=1)  # Schroeder's curve.


@pytest.mark.parametrize("codec", ["", "ULAW", "GSM610"])
def test_the_telephone_passes_its_band_alone(codec):
    times = np.arange(RATE) / RATE
    tones = sum(3000 * np.sin(2 * np.pi * frequency * times) for frequency in (100, 1000, 6000)).astype("f")
    spectrum = np.abs(np.fft.rfft(on_telephone(Audio(tones, RATE), codec=codec).samples)) / (RATE / 2)
    assert spectrum[1000] == pytest.approx(3000, rel=0.1)
    assert max(spectrum[100], spectrum[6000]) < 30


def test_babble_is_at_its_level_however_loud_its_voices():
    speech, voices = Audio(voice(150), RATE), [voice(100, 0.2) / 100, voice(230, 0.9)]
    noise = babble(voices, len(speech.samples), np.random.default_rng(0))
    spectrum = np.abs(np.fft.rfft(noise))
    assert spectrum[50] == pytest.approx(spectrum[115], rel=0.05)
    added = in_noise(speech, noise, 10).samples - speech.samples
    assert decibels(speech.samples) - decibels(added) == pytest.approx(10, abs=0.05)


@pytest.mark.parametrize(("pitch", "formants"), [(250, 1.25), (200, 1.0), (125, 1.2)])
def test_a_voice_s_pitch_and_formants_move_apart_and_its_timing_stays(pitch, formants):
    pulses = np.zeros(RATE)
    pulses[4000:12000:160] = 3000
    vowel = scipy.signal.lfilter([1], [1, -2 * 0.96 * np.cos(2 * np.pi / 16), 0.96**2], pulses).astype("f")  # 1 kHz.
    old, new = np.full(100, 100.0), np.full(100, float(pitch))
    moved = move_voice(Audio(vowel, RATE), old, new, formants, np.random.default_rng(0))
    assert np.median(track_pitch(moved, RaptOptions())[0][35:65]) == pytest.approx(pitch, rel=0.02)
    assert np.abs(np.fft.rfft(moved.samples)).argmax() == pytest.approx(1000 * formants, abs=pitch / 2)
    np.testing.assert_allclose(np.flatnonzero(np.abs(moved.samples) > 500)[[0, -1]], [4000, 12000], atol=200)


@pytest.mark.parametrize("samples", [voice([100, 180], 0.4), voice(100, 0.07), np.zeros(3000, "f")])
def test_any_distortion_keeps_the_length(samples):
    audio, random = Audio(samples, RATE), np.random.default_rng(0)
    copies = [distort(audio, analyse(audio), random, [voice(200)], [np.zeros(50, "f")]).samples for _ in range(40)]
    assert all(copy.shape == samples.shape and copy.dtype == np.float32 and np.isfinite(copy).all() for copy in copies)
    assert not samples.any() or len({copy.tobytes() for copy in copies}) > 25
