"""Pitch candidates from two passes of the normalised cross-correlation (Chung, 3.1)."""

import numpy as np

from syllakit.base.jit import kernel, vector_kernel
from syllakit.signal.pitch.options import RaptOptions

_TINY = 1e-9


@vector_kernel
def _correlate(centred: np.ndarray, size: int, first: int, last: int, damping: float, values: np.ndarray) -> None:
    """Eq. 3.5 for the lags from `first` to `last`, into `values` at those lags."""
    reference, shifted = np.float32(0), np.float32(0)
    lagged = centred[first:]
    for index in range(size):
        reference += centred[index] * centred[index]
        shifted += lagged[index] * lagged[index]
    energy = np.float64(shifted)
    for lag in range(first, last + 1):
        lagged, product = centred[lag:], np.float32(0)
        for index in range(size):
            product += centred[index] * lagged[index]
        values[lag] = product / np.sqrt(damping + reference * np.maximum(energy, 1e-3 * shifted) + _TINY)
        energy += lagged[size] * lagged[size] - lagged[0] * lagged[0]


@vector_kernel
def _centre(samples: np.ndarray, start: int, size: int, centred: np.ndarray) -> None:
    """Eq. 3.3: the samples from `start`, less the mean of the first `size`."""
    stretch = samples[start:]
    mean = np.float32(sum(stretch[:size]) / size)
    for index in range(len(centred)):
        centred[index] = stretch[index] - mean


@kernel
def _vertex(values: np.ndarray, lag: int) -> tuple[float, float]:
    """The place and height of the parabola through a peak and its neighbours."""
    before, peak, after = values[lag - 1], values[lag], values[lag + 1]
    shift = 0.5 * (before - after) / min(before - 2 * peak + after, -_TINY)
    return lag + shift, peak - 0.25 * (before - after) * shift


@kernel
def find_candidates(
    fine: np.ndarray, coarse: np.ndarray, starts: np.ndarray, rate: int, factor: int, options: RaptOptions
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The lags and heights of each frame's peaks, and their number.

    All lags are tried on `coarse`, which has every `factor`-th sample of `fine`; only those near its
    peaks are tried on `fine`. Both must be padded to hold each window and its longest lag.
    """
    size, shortest, longest = round(options.window * rate), int(rate / options.f0_max), round(rate / options.f0_min)
    coarse_size, low, high = size // factor + 1, max(shortest // factor, 2), longest // factor + 1
    reach, room = factor // 2 + 1, options.n_cands - 1  # One place is the unvoiced hypothesis's.
    lags, heights = np.zeros((len(starts), room)), np.zeros((len(starts), room))
    counts = np.zeros(len(starts), np.int64)
    rough_frame, rough = np.empty(coarse_size + high + 2, np.float32), np.zeros(high + 2)
    exact_frame, exact = np.empty(size + longest + 3, np.float32), np.zeros(longest + 3)
    for frame, start in enumerate(starts):
        _centre(coarse, (start + factor // 2) // factor, coarse_size, rough_frame)
        _correlate(rough_frame, coarse_size, low - 1, high + 1, 0.0, rough)
        _centre(fine, start, size, exact_frame)
        threshold, count = options.cand_tr * max(max(rough[low : high + 1]), _TINY), 0
        for guess in range(low, high + 1):
            if rough[guess] < threshold or not rough[guess - 1] < rough[guess] >= rough[guess + 1]:
                continue
            centre = round(_vertex(rough, guess)[0] * factor)
            first, last = max(centre - reach, shortest - 1), min(centre + reach, longest + 1)
            if last - first < 2:
                continue
            _correlate(exact_frame, size, first, last, options.a_fact, exact)
            best = 0
            for lag in range(first + 1, last):
                if exact[lag - 1] < exact[lag] >= exact[lag + 1] and (best == 0 or exact[lag] > exact[best]):
                    best = lag
            if best == 0 or exact[best] <= 0:
                continue
            place, height = _vertex(exact, best)
            slot = count if count < room else heights[frame].argmin()
            if height > heights[frame, slot]:
                lags[frame, slot], heights[frame, slot] = place, min(height, 1.0)
                count = min(count + 1, room)
        threshold = options.cand_tr * max(heights[frame])
        for slot in range(count):
            if heights[frame, slot] >= threshold:
                kept = counts[frame]
                lags[frame, kept], heights[frame, kept] = lags[frame, slot], heights[frame, slot]
                counts[frame] += 1
    return lags, heights, counts
