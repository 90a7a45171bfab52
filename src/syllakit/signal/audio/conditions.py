"""Rooms, noise and the telephone, simulated on samples. Each keeps the recording's length and timing."""

import io
from collections.abc import Sequence

import numpy as np
import scipy.fft
import scipy.signal
import soundfile

from syllakit.signal.audio.samples import FULL_SCALE, Audio

_TELEPHONE_RATE = 8000
_FIRST_ECHO_SECONDS = 0.002
_DAMPED_FROM_HZ = 2500.0
# Of generated noises.
_HUM_SHARE = 0.25
_SWELL_SHARE = 0.5


def in_room(audio: Audio, random: np.random.Generator, t60: float, direct_db: float, damping: float = 1.0) -> Audio:
    """Through a response of decaying noise, which falls by 60 dB in `t60` seconds.

    The direct path is `direct_db` above all the rest. High frequencies fall `damping` times as fast as low ones.
    """
    times = np.arange(round(t60 * audio.rate)) / audio.rate
    noise = random.standard_normal(len(times))
    low = scipy.signal.lfilter(*scipy.signal.butter(1, min(2 * _DAMPED_FROM_HZ / audio.rate, 0.9)), noise)
    decay = 10 ** (-3 * times / t60)
    response = (low * decay + (noise - low) * decay**damping) * (times >= _FIRST_ECHO_SECONDS)
    response[0] = np.linalg.norm(response) * 10 ** (direct_db / 20)
    response = (response / np.linalg.norm(response)).astype(np.float32)
    return Audio(scipy.signal.fftconvolve(audio.samples, response)[: len(audio.samples)], audio.rate)


def on_telephone(audio: Audio, band: tuple[float, float] = (300.0, 3400.0), codec: str = "") -> Audio:
    """Through a band in Hz, 8 kHz sampling, and perhaps one of libsndfile's codecs, such as ULAW or GSM610."""
    narrow = audio.at_rate(_TELEPHONE_RATE).samples
    samples = scipy.signal.sosfilt(scipy.signal.butter(6, band, "bandpass", fs=_TELEPHONE_RATE, output="sos"), narrow)
    if codec:
        scale = 2 * max(np.abs(samples).max(), 1.0)
        file = io.BytesIO()
        soundfile.write(file, samples / scale, _TELEPHONE_RATE, codec, format="WAV")
        file.seek(0)
        samples = soundfile.read(file)[0] * scale
    restored = Audio(samples.astype(np.float32), _TELEPHONE_RATE).at_rate(audio.rate).samples[: len(audio.samples)]
    return Audio(np.pad(restored, (0, len(audio.samples) - len(restored))), audio.rate)


def in_noise(audio: Audio, noise: np.ndarray, snr_db: float) -> Audio:
    """`noise` is as long as the recording. The ratio is of their mean powers."""
    gain = audio.samples.std() / max(noise.std(), 1e-6) * 10 ** (-snr_db / 20)
    return Audio(audio.samples + np.float32(gain) * noise, audio.rate)


def stretch_of(samples: np.ndarray, length: int, random: np.random.Generator) -> np.ndarray:
    """From a random place, going round as often as needed."""
    return np.resize(np.roll(samples, random.integers(len(samples))), length)


def babble(voices: Sequence[np.ndarray], length: int, random: np.random.Generator) -> np.ndarray:
    """All the voices at once, equally loud."""
    return np.sum([stretch_of(voice, length, random) / max(voice.std(), 1e-6) for voice in voices], axis=0)


def generated_noise(length: int, rate: int, random: np.random.Generator) -> np.ndarray:
    """Noise of a random colour, which may hum, and may swell and fade."""
    size = scipy.fft.next_fast_len(length, real=True)
    frequencies = scipy.fft.rfftfreq(size, 1 / rate)
    knots = np.geomspace(50, rate / 2, 8)
    gains_db = np.linspace(0, random.uniform(-40, 0), len(knots)) + random.normal(0, 5, len(knots))
    spectrum = scipy.fft.rfft(random.standard_normal(size, np.float32))
    if random.random() < _HUM_SHARE:
        harmonics = np.arange(1, 20) * random.uniform(50, 300)
        spectrum[np.searchsorted(frequencies, harmonics[harmonics < frequencies[-1]])] *= size**0.5 / 10
    gains = np.interp(frequencies, knots, 10 ** (gains_db / 20)).astype(np.float32)
    noise = scipy.fft.irfft(spectrum * gains, size)[:length]
    if random.random() < _SWELL_SHARE:
        levels = random.random(2 + round(length / rate * random.uniform(0.5, 6))) ** 3
        noise *= np.interp(np.linspace(0, len(levels) - 1, length), np.arange(len(levels)), levels)
    return noise * np.float32(FULL_SCALE / 100 / max(noise.std(), 1e-6))
