"""RAPT, from samples to a track of F0 and energy."""

from typing import NamedTuple

import numpy as np

from syllakit.base.htk.kinds import Kind
from syllakit.errors import SyllakitError
from syllakit.signal.audio.samples import Audio
from syllakit.signal.features import mel
from syllakit.signal.features.options import FeatureOptions
from syllakit.signal.pitch.candidates import find_candidates
from syllakit.signal.pitch.options import RaptOptions
from syllakit.signal.pitch.path import best_lags

_RATE = 16000
_PEAK = 10000.0  # A_FACT assumes 16-bit speech at a usual level, so every recording is brought to one.
_ENERGY_WINDOW = 0.03  # Chung, 4.2.
_SPECTRUM = FeatureOptions(Kind("MFCC"), numchans=16, usepower=True)
_SPECTRUM_RATE = 8000
_CEPSTRA = 8
_CEPSTRAL_SCALE = 0.1
_STATIONARY = 0.2  # Eq. 3.15's numerator, and the least distance that it is divided by.
_TYPICAL_PERIOD = 0.006


class PitchTrack(NamedTuple):
    """Frame i is centred on i times the step."""

    f0: np.ndarray  # In Hz; 0 where unvoiced.
    log_energy: np.ndarray


def track_pitch(audio: Audio, options: RaptOptions | None = None) -> PitchTrack:
    """A frame for every step of the recording, from its first sample on."""
    options = options or RaptOptions()
    check_options(options)
    samples = audio.at_rate(_RATE).samples
    count = int(len(samples) / (options.step * _RATE)) + 1
    if not samples.size or not np.ptp(samples):
        return PitchTrack(np.zeros(count, np.float32), np.zeros(count, np.float32))
    samples = samples - samples.mean()
    margin = round(_RATE * (options.window + 1 / options.f0_min + _ENERGY_WINDOW + options.step))
    padded = Audio(np.pad(samples * np.float32(_PEAK / np.abs(samples).max()), margin), _RATE)
    centres = margin + np.rint(np.arange(-1, count + 1) * options.step * _RATE).astype(np.int64)

    factor = round(_RATE / (5 * options.f0_max))
    coarse = _decimate(padded.samples, factor)
    starts = centres[1:-1] - round(_RATE * (options.window + _TYPICAL_PERIOD) / 2)
    candidates = find_candidates(padded.samples, coarse, starts, _RATE, factor, options)

    energy, cepstra = _describe(padded, centres)
    rise = np.sqrt(energy[2:] / energy[:-2])  # Eq. 3.14.
    distance = _CEPSTRAL_SCALE * np.linalg.norm(cepstra[2:] - cepstra[:-2], axis=1)
    stationarity = _STATIONARY / np.maximum(distance, _STATIONARY)  # Eq. 3.15.
    lags = best_lags(*candidates, stationarity, rise, _RATE / options.f0_min, options)
    f0 = np.divide(_RATE, lags, out=np.zeros(count), where=lags > 0)
    return PitchTrack(f0.astype(np.float32), np.log(energy[1:-1]).astype(np.float32))


def check_options(options: RaptOptions) -> None:
    """Refuse those with which the tracker cannot work."""
    if not (20 <= options.f0_min < options.f0_max <= 1600 and options.n_cands >= 2 and options.a_fact >= 0):
        raise SyllakitError("pitch needs 20 <= f0_min < f0_max <= 1600, n_cands of 2 or more, and a_fact of 0 or more")
    if not (0.001 <= options.step <= 0.1 and 0.001 <= options.window <= 0.1):
        raise SyllakitError("the pitch step and window must be from 0.001 to 0.1 seconds")


def _decimate(samples: np.ndarray, factor: int) -> np.ndarray:
    """Every `factor`-th sample after a low-pass filter, which is computed only at those."""
    half = 4 * factor
    taps = (np.sinc(np.arange(-half, half + 1) / factor) * np.hanning(2 * half + 1) / factor).astype(np.float32)
    windows = np.lib.stride_tricks.sliding_window_view(np.pad(samples, half), len(taps))
    return np.einsum("ij,j->i", windows[::factor], taps)


def _describe(audio: Audio, centres: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The mean square, and a few mel cepstra, of the 30 ms round each centre."""
    factor = audio.rate // _SPECTRUM_RATE
    size = round(_ENERGY_WINDOW * _SPECTRUM_RATE)
    windows = np.lib.stride_tricks.sliding_window_view(_decimate(audio.samples, factor), size)
    frames = windows[centres // factor - size // 2] * np.hanning(size).astype(np.float32)
    outputs = mel.filter_outputs(frames, _SPECTRUM_RATE, _SPECTRUM)
    cepstra = mel.mel_cepstra(np.log(np.maximum(outputs, mel.FLOOR)), _CEPSTRA)[:, 1:]
    return np.vecdot(frames, frames).astype(float) / size + 1, cepstra
