"""Random changes of voice, microphone and room, which make more training data out of little."""

from typing import NamedTuple

import numpy as np
import scipy.fft

from syllakit.signal.audio.samples import Audio

_BANDS = 6
_MAX_NOISE_DB = 40.0


class Effect(NamedTuple):
    seed: int
    speed: float  # The most by which the speed, and with it pitch and formants, may change.
    colour_db: float  # The deviation of the gain in each of a few frequency bands.
    noise_db: float  # The least by which the speech stays above the added noise.


def apply_effect(audio: Audio, effect: Effect) -> Audio:
    """The recording at a random speed, through a random filter and in noise. The seed settles all three."""
    random = np.random.default_rng(effect.seed)
    speed = 1 + effect.speed * random.uniform(-1, 1)
    samples = audio.samples
    if effect.speed:
        samples = Audio(samples, round(audio.rate * speed / 50) * 50).at_rate(audio.rate).samples
    if not len(samples):
        return audio
    speech = _colour(samples, audio.rate, random.normal(0, effect.colour_db, _BANDS))
    slope = np.linspace(0, random.uniform(-25, 0), _BANDS)
    noise = _colour(random.standard_normal(len(samples), np.float32), audio.rate, slope + random.normal(0, 3, _BANDS))
    ratio = 10 ** (-random.uniform(effect.noise_db, max(_MAX_NOISE_DB, effect.noise_db)) / 20)
    return Audio(speech + noise * np.float32(ratio * speech.std() / max(noise.std(), 1e-6)), audio.rate)


def _colour(samples: np.ndarray, rate: int, gains_db: np.ndarray) -> np.ndarray:
    """Through a filter with these gains, in bands that are evenly spaced in mels up to 8 kHz."""
    size = scipy.fft.next_fast_len(len(samples), real=True)
    bands = np.log1p(scipy.fft.rfftfreq(size, 1 / rate) / 700) / np.log1p(8000 / 700) * (len(gains_db) - 1)
    gains = 10 ** (np.interp(bands, np.arange(len(gains_db)), gains_db) / 20)
    return scipy.fft.irfft(scipy.fft.rfft(samples, size) * gains.astype(np.float32), size)[: len(samples)]
