"""The articulatory features of a segment (Saraswathi and Geetha, Table 1)."""

import numpy as np
import scipy.fft

from syllakit.signal.features.prediction import autocorrelation, levinson_durbin

_FFT_SIZE = 512
_ORDER = 16  # Of the linear prediction.
_FORMANTS = 3
_SHORTEST_PERIOD, _LONGEST_PERIOD = 0.0025, 0.0125  # Of a voice, in seconds.
_VOICED = 0.45  # The least correlation one period on.
_SLOPE_HZ = 250
LEVEL, CENTRE, SLOPE, PEAK, UNVOICED = range(_FORMANTS, _FORMANTS + 5)  # Columns, after the formants.


def measure_frames(frames: np.ndarray, rate: int) -> np.ndarray:
    """From frames of samples, a row for each, with frequencies on the mel scale.

    It has three formants, the level, the centre of gravity, the steepest slope, the dominant peak, and no voicing.
    """
    frames = frames - frames.mean(axis=1, keepdims=True)
    envelope = _envelope(frames)
    mels = np.log1p(scipy.fft.rfftfreq(_FFT_SIZE, 1 / rate) / 700)
    formants = mels[_first_peaks(envelope)]
    level = np.log((frames**2).mean(axis=1) + 1)
    centre = envelope @ mels / envelope.sum(axis=1)
    step = round(_SLOPE_HZ * _FFT_SIZE / rate)
    slope = (envelope[:, step:] - envelope[:, :-step]).max(axis=1) / envelope.max(axis=1)
    peak = mels[envelope.argmax(axis=1)]
    return np.column_stack([formants, level - level.max(), centre, slope, peak, _is_unvoiced(frames, rate)])


def _envelope(frames: np.ndarray) -> np.ndarray:
    """The magnitude spectrum of each frame's linear predictor."""
    shaped = np.diff(frames) * np.hamming(frames.shape[1] - 1).astype(np.float32)
    correlations = autocorrelation(shaped, _ORDER) + np.eye(1, _ORDER + 1)  # Digital silence needs some energy.
    predictor = -levinson_durbin(correlations)[0]
    predictor[:, 0] = 1
    return 1 / (np.abs(scipy.fft.rfft(predictor, _FFT_SIZE)) + 1e-6)


def _first_peaks(envelope: np.ndarray) -> np.ndarray:
    """The bins of each frame's lowest peaks. Where it has too few, the last bin stands for the others."""
    inner = envelope[:, 1:-1]
    peaks_so_far = ((inner > envelope[:, :-2]) & (inner >= envelope[:, 2:])).cumsum(axis=1)
    return np.column_stack([1 + (peaks_so_far <= earlier).sum(axis=1) for earlier in range(_FORMANTS)])


def _is_unvoiced(frames: np.ndarray, rate: int) -> np.ndarray:
    size = scipy.fft.next_fast_len(2 * frames.shape[1])
    correlations = scipy.fft.irfft(np.abs(scipy.fft.rfft(frames, size)) ** 2, size)
    at_periods = correlations[:, round(_SHORTEST_PERIOD * rate) : round(_LONGEST_PERIOD * rate)]
    return at_periods.max(axis=1) <= _VOICED * correlations[:, 0]


def span_means(frames: np.ndarray, starts: np.ndarray, ends: np.ndarray, parts: int = 1) -> np.ndarray:
    """The mean of each of `parts` equal parts of each span, side by side. A part has at least one frame."""
    sums = np.vstack([np.zeros(frames.shape[1]), frames.cumsum(axis=0, dtype=float)])
    sizes = ends - starts
    means = []
    for part in range(parts):
        first = starts + part * sizes // parts
        end = starts + ((part + 1) * sizes + parts - 1) // parts  # Rounded up.
        means.append((sums[end] - sums[first]) / (end - first)[:, None])
    return np.hstack(means)


def segment_features(measured: np.ndarray, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """The means, the formants' and the level's transitions, the unvoiced length, and the burst's frequency."""
    means = span_means(measured, starts, ends)
    first_half, second_half = np.hsplit(span_means(measured[:, : LEVEL + 1], starts, ends, 2), 2)
    unvoiced_length = np.log1p(means[:, UNVOICED] * (ends - starts))
    rise = np.diff(measured[:, LEVEL], prepend=measured[0, LEVEL])
    bursts = [start + rise[start:end].argmax() for start, end in zip(starts, ends, strict=True)]
    return np.column_stack([means, second_half - first_half, unvoiced_length, measured[bursts, PEAK]])
