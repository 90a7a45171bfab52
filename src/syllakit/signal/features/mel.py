"""The mel filter bank, and the cepstra taken from it (HTK Book, 5.4)."""

from functools import cache

import numpy as np

from syllakit.base.htk.labels import TICKS_PER_SECOND
from syllakit.errors import SyllakitError
from syllakit.signal.features.options import FeatureOptions
from syllakit.signal.features.spectrum import fft_size, powers

FLOOR = 1.0  # Of a channel's output, before its logarithm.


def filter_outputs(frames: np.ndarray, rate: int, options: FeatureOptions) -> np.ndarray:
    """From windowed frames by samples, to frames by channels."""
    spectrum = powers(frames)
    weights, _ = filter_bank(fft_size(frames.shape[1]), rate, options)
    return (spectrum if options.usepower else np.sqrt(spectrum, out=spectrum)) @ weights


@cache
def filter_bank(size: int, rate: int, options: FeatureOptions, all_bins: bool = False) -> tuple[np.ndarray, np.ndarray]:
    """The weights, bins by channels, and the centre of each channel in Hz."""
    # HTK places its filters by a whole number of ticks a sample. Unlike Kaldi, it leaves out a bin at each edge.
    bin_width = TICKS_PER_SECOND / int(options.sample_ticks(rate)) / size
    low = max(options.lofreq, 0)
    high = options.hifreq if options.hifreq >= 0 else bin_width * size / 2
    bins = np.arange(size // 2 + 1)
    used = (bins >= int(low / bin_width + 1.5)) & (bins < min(int(high / bin_width + 0.5), size // 2))
    if not used.any():
        raise SyllakitError(f"no frequency of {rate} Hz audio lies between LOFREQ and HIFREQ; widen them")
    edges = np.linspace(_mel(low), _mel(high), options.numchans + 2)
    distance = np.abs(_mel(bins * bin_width)[:, None] - edges[1:-1]) / (edges[1] - edges[0])
    weights = np.maximum(1 - distance, 0) * (used | all_bins)[:, None]
    return weights.astype(np.float32), 700 * np.expm1(edges[1:-1] / 1127)


def _mel(frequency: np.ndarray | float) -> np.ndarray:
    return 1127 * np.log1p(frequency / 700)


def mel_cepstra(log_outputs: np.ndarray, count: int) -> np.ndarray:
    """Cepstra 0 to `count`."""
    return log_outputs @ _cosines(log_outputs.shape[1], count)


@cache
def _cosines(channels: int, count: int) -> np.ndarray:
    angles = np.outer(np.arange(channels) + 0.5, np.arange(count + 1)) * np.pi / channels
    return np.sqrt(2 / channels) * np.cos(angles)
