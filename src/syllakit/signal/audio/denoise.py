"""Removing steady noise by spectral subtraction (Berouti, Schwartz and Makhoul, 1979)."""

import numpy as np
import scipy.fft
import scipy.signal

from syllakit.signal.audio.samples import Audio

_WINDOW_SECONDS = 0.032
_QUIET_SHARE = 0.1  # Of the frames, which are taken to be noise alone.
_LEAST_GAIN = 0.1  # In power. Deeper cuts leave chirps, which look like boundaries.


def remove_noise(audio: Audio, strength: float) -> Audio:
    """Take `strength` times the spectrum of the quietest frames out of every frame."""
    size = 2 * round(_WINDOW_SECONDS * audio.rate / 2)
    count = len(audio.samples)
    if strength <= 0 or count < 2 * size:
        return audio
    # It gives the frames and their windows. Its own stft and istft take a frame at a time, which is far slower.
    transform = scipy.signal.ShortTimeFFT(scipy.signal.get_window("hann", size), size // 4, audio.rate)
    before = -transform.k_min
    padded = np.pad(audio.samples, (before, transform.k_max(count) - count), mode="reflect")
    places = transform.hop * np.arange(transform.p_num(count))[:, None] + np.arange(size)
    spectra = scipy.fft.rfft(padded[places] * transform.win)

    power = spectra.real**2 + spectra.imag**2
    totals = power.sum(axis=1)
    if not totals.any():
        return audio
    is_quiet = (totals > 0) & (totals <= np.quantile(totals[totals > 0], _QUIET_SHARE))  # Padding is no noise.
    noise = power[is_quiet].mean(axis=0)
    gains = np.sqrt(np.maximum(1 - strength * noise / np.maximum(power, 1e-10), _LEAST_GAIN))

    frames = scipy.fft.irfft(spectra * gains, size) * transform.dual_win
    overlapped = np.bincount(places.ravel(), frames.ravel())
    return Audio(overlapped[before : before + count].astype(np.float32), audio.rate)
