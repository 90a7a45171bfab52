"""Other speakers, rooms and microphones, made from the filter-bank values of the ones at hand."""

from collections.abc import Sequence

import numpy as np
import scipy.signal

from syllakit.acoustics.neural.inputs import CHANNELS, PERIODICITY, PITCH, STACK, warp_spectrum

# The most by which each is scaled, as a logarithm.
_TEMPO = 0.2
_WARP = 0.09
_PITCH_RANGE = 0.25

# Shares of the utterances.
_ROOM_SHARE = 0.25
_NOISE_SHARE = 0.5
_LOW_PASS_SHARE = 0.1

_NOISE_DB = (8, 35)
_RECORDED_SHARE = 0.5  # Of the noises; the rest are generated.
_BANDS = 7  # Points through which a random frequency response is drawn.
_ENCODER_NOISE = 0.3
_ENCODER_DROPOUT = 0.08
_MASKED_CHANNELS = 8
_MASKED_FRAMES = 10
_FRAMES_A_MASK = 100


def vary_tempo(analysed: np.ndarray, random: np.random.Generator, speed: float = 1.0) -> tuple[np.ndarray, np.ndarray]:
    """The frames at about `speed` times their own, and the original frame of each."""
    times = np.arange(random.random(), len(analysed) - 1, speed * np.exp(random.uniform(-_TEMPO, 0.7 * _TEMPO)))
    before = times.astype(int)
    nearest = np.rint(times).astype(int)
    share = (times - before).astype(np.float32)[:, None]
    varied = (1 - share) * analysed[before] + share * analysed[before + 1]
    varied[:, PITCH] = analysed[nearest, PITCH]  # Half an octave jump is no pitch.
    return varied, nearest


def vary_voice(analysed: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """Another length of vocal tract, with a pitch that goes with it."""
    warp = random.uniform(-_WARP, 1.5 * _WARP)
    middle = np.median(analysed[:, PITCH])
    pitch = middle + (analysed[:, PITCH] - middle) * np.exp(random.uniform(-_PITCH_RANGE, _PITCH_RANGE))
    pitch += 3 * warp + random.normal(0, 0.2)
    periodicity = analysed[:, PERIODICITY] * random.uniform(0.8, 1.15)
    return np.column_stack([warp_spectrum(analysed, warp)[:, :CHANNELS], pitch, periodicity]).astype(np.float32)


def vary_room(analysed: np.ndarray, random: np.random.Generator, noises: Sequence[np.ndarray] = ()) -> np.ndarray:
    """Echo and noise. Some of the noise is taken from `noises`, which are analysed too."""
    power = np.exp(2 * analysed[:, :CHANNELS].astype(float))
    if random.random() < _ROOM_SHARE:
        decay = 10 ** (-0.06 / random.uniform(0.15, 0.6))  # From the time in which it falls by 60 dB.
        power += random.uniform(0.05, 0.6) * scipy.signal.lfilter([0, 0, 1 - decay], [1, -decay], power, axis=0)
    if random.random() < _NOISE_SHARE:
        spectrum = np.log(power.mean(axis=0)) / 2 + _curve(random, 1.2)
        flutter = random.standard_normal(power.shape, np.float32) * np.linspace(0.7, 0.25, CHANNELS)
        noise = np.exp(spectrum + flutter)
        if noises and random.random() < _RECORDED_SHARE:
            recorded = noises[int(random.integers(len(noises)))][:, :CHANNELS].astype(float)
            noise = np.exp(2 * recorded.take(random.integers(len(recorded)) + np.arange(len(power)), 0, mode="wrap"))
        power += noise * (power.mean() / noise.mean() * 10 ** (-random.uniform(*_NOISE_DB) / 10))
    return np.hstack([np.log(power) / 2, analysed[:, CHANNELS:]], dtype=np.float32)


def vary_microphone(analysed: np.ndarray, random: np.random.Generator) -> np.ndarray:
    gains = _curve(random, 0.4) + random.normal(0, 0.5)
    if random.random() < _LOW_PASS_SHARE:
        gains -= np.clip(np.arange(CHANNELS) - random.uniform(28, CHANNELS), 0, 4)
    bank = np.maximum(analysed[:, :CHANNELS] + gains, 0)
    return np.hstack([bank, analysed[:, CHANNELS:]], dtype=np.float32)


def mask(inputs: np.ndarray, random: np.random.Generator) -> None:
    """Blank two bands of the normalised spectrum, and a few short stretches (Park et al., 2019)."""
    for width in random.integers(0, _MASKED_CHANNELS, 2):
        start = random.integers(0, CHANNELS - width + 1)
        inputs[:, start : start + width] = 0
    for start in random.integers(0, len(inputs), len(inputs) // _FRAMES_A_MASK):
        inputs[start : start + random.integers(_MASKED_FRAMES), :CHANNELS] = 0


def blur(encoded: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """An encoder's values with noise, and some left out. They never change otherwise, and would be learnt by heart."""
    noise = random.standard_normal((len(encoded) // STACK, encoded.shape[1]), np.float32).repeat(STACK, axis=0)
    is_kept = random.random(encoded.shape[1]) >= _ENCODER_DROPOUT
    return np.where(is_kept, encoded + np.float32(_ENCODER_NOISE) * noise, np.float32(0))


def _curve(random: np.random.Generator, deviation: float) -> np.ndarray:
    """A smooth random log gain for each channel."""
    return np.interp(np.linspace(0, _BANDS - 1, CHANNELS), np.arange(_BANDS), random.normal(0, deviation, _BANDS))
