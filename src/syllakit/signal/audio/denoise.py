"""Removing steady noise by spectral subtraction (Berouti, Schwartz and Makhoul, 1979)."""

import numpy as np
import scipy.signal

from syllakit.signal.audio.samples import Audio

_WINDOW_SECONDS = 0.032
_QUIET_SHARE = 0.1  # Of the frames, which are taken to be noise alone.
_LEAST_GAIN = 0.1  # In power. Deeper cuts leave chirps, which look like boundaries.


def remove_noise(audio: Audio, strength: float) -> Audio:
    """Take `strength` times the spectrum of the quietest frames out of every frame."""
    size = 2 * round(_WINDOW_SECONDS * audio.rate / 2)
    if strength <= 0 or len(audio.samples) < 2 * size:
        return audio
    transform = scipy.signal.ShortTimeFFT(scipy.signal.get_window("hann", size), size // 4, audio.rate)
    spectra = transform.stft(audio.samples, padding="even")
    power = np.abs(spectra) ** 2
    totals = power.sum(axis=0)
    if not totals.any():
        return audio
    is_quiet = (totals > 0) & (totals <= np.quantile(totals[totals > 0], _QUIET_SHARE))  # Padding is no noise.
    noise = power[:, is_quiet].mean(axis=1, keepdims=True)
    gains = np.sqrt(np.maximum(1 - strength * noise / np.maximum(power, 1e-10), _LEAST_GAIN))
    return Audio(transform.istft(spectra * gains, k1=len(audio.samples)).astype(np.float32), audio.rate)
