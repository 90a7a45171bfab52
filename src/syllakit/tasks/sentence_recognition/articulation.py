"""The articulatory features of a segment (Saraswathi and Geetha, Table 1)."""

import numpy as np
import scipy.fft

from syllakit.signal.features.prediction import autocorrelation, levinson_durbin

_SIZE, _ORDER, _FORMANTS = 512, 16, 3
_PERIODS = (0.0025, 0.0125)
_VOICED = 0.45  # The least correlation one period on.
_SLOPE_HZ = 250
LEVEL, CENTRE, SLOPE, PEAK, UNVOICED = range(_FORMANTS, _FORMANTS + 5)  # Columns, after the formants.


def measure_frames(frames: np.ndarray, rate: int) -> np.ndarray:
    """Three formants, the level, the centre of gravity, the steepest slope, the dominant peak, and no voicing."""
    frames = frames - frames.mean(axis=1, keepdims=True)
    shaped = np.diff(frames) * np.hamming(frames.shape[1] - 1).astype(np.float32)
    predictor = -levinson_durbin(autocorrelation(shaped, _ORDER) + np.eye(1, _ORDER + 1))[0]
    predictor[:, 0] = 1
    envelope = 1 / (np.abs(scipy.fft.rfft(predictor, _SIZE)) + 1e-6)
    pitch = np.log1p(scipy.fft.rfftfreq(_SIZE, 1 / rate) / 700)  # Frequencies are on the mel scale.
    is_peak = (envelope[:, 1:-1] > envelope[:, :-2]) & (envelope[:, 1:-1] >= envelope[:, 2:])
    formants = pitch[(is_peak.cumsum(axis=1)[:, :, None] <= np.arange(_FORMANTS)).sum(axis=1) + 1]
    step, level = round(_SLOPE_HZ * _SIZE / rate), np.log((frames**2).mean(axis=1) + 1)
    slope = (envelope[:, step:] - envelope[:, :-step]).max(axis=1) / envelope.max(axis=1)
    size = scipy.fft.next_fast_len(2 * frames.shape[1])
    lags = scipy.fft.irfft(np.abs(scipy.fft.rfft(frames, size)) ** 2, size)
    unvoiced = lags[:, round(_PERIODS[0] * rate) : round(_PERIODS[1] * rate)].max(axis=1) <= _VOICED * lags[:, 0]
    centre = envelope @ pitch / envelope.sum(axis=1)
    return np.column_stack([formants, level - level.max(), centre, slope, pitch[envelope.argmax(axis=1)], unvoiced])


def span_means(frames: np.ndarray, starts: np.ndarray, ends: np.ndarray, parts: int = 1) -> np.ndarray:
    """The mean of each of `parts` equal parts of each span, side by side. A part has at least one frame."""
    sums, sizes = np.vstack([np.zeros(frames.shape[1]), frames.cumsum(axis=0, dtype=float)]), ends - starts
    bounds = [(starts + part * sizes // parts, starts - -(part + 1) * sizes // parts) for part in range(parts)]
    return np.hstack([(sums[last] - sums[first]) / (last - first)[:, None] for first, last in bounds])


def segment_features(measured: np.ndarray, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """The means, the formants' and the level's transitions, the unvoiced length, and the burst's frequency."""
    means, halves = span_means(measured, starts, ends), span_means(measured[:, : LEVEL + 1], starts, ends, 2)
    rise = np.diff(measured[:, LEVEL], prepend=measured[0, LEVEL])
    bursts = [start + rise[start:end].argmax() for start, end in zip(starts, ends, strict=True)]
    transitions = halves[:, LEVEL + 1 :] - halves[:, : LEVEL + 1]
    return np.column_stack([means, transitions, np.log1p(means[:, UNVOICED] * (ends - starts)), measured[bursts, PEAK]])
