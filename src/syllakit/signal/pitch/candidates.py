"""Pitch candidates from two passes of the normalised cross-correlation (Chung, 3.1)."""

from typing import NamedTuple

import numpy as np

from syllakit.base.jit import lean_kernel, vector_kernel
from syllakit.signal.pitch.options import RaptOptions

_TINY = 1e-9


class _Pass(NamedTuple):
    """One of the two passes, with room for a frame. Sizes and lags are in its own samples."""

    samples: np.ndarray
    window: int
    shortest: int  # Lag.
    longest: int
    frame: np.ndarray
    correlation: np.ndarray  # By lag.


def find_candidates(
    fine: np.ndarray, coarse: np.ndarray, starts: np.ndarray, rate: int, factor: int, options: RaptOptions
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The lags and heights of each frame's peaks, as frames by candidates, and their number in each frame.

    All lags are tried on `coarse`, which has every `factor`-th sample of `fine`; only those near its
    peaks are tried on `fine`. Both must be padded to hold each window and its longest lag.
    """
    exact = _plan_pass(fine, round(options.window * rate), int(rate / options.f0_max), round(rate / options.f0_min))
    shortest = max(exact.shortest // factor, 2)
    rough = _plan_pass(coarse, exact.window // factor + 1, shortest, exact.longest // factor + 1)
    lags, heights = np.zeros((2, len(starts), options.n_cands - 1))  # One place is the unvoiced hypothesis's.
    counts = np.zeros(len(starts), np.int64)
    _find_peaks(rough, exact, starts, factor, float(options.cand_tr), float(options.a_fact), lags, heights, counts)
    return lags, heights, counts


def _plan_pass(samples: np.ndarray, window: int, shortest: int, longest: int) -> _Pass:
    return _Pass(samples, window, shortest, longest, np.empty(window + longest + 2, np.float32), np.zeros(longest + 2))


@vector_kernel
def _correlate(centred: np.ndarray, size: int, first: int, last: int, damping: float, values: np.ndarray) -> None:
    """Eq. 3.5 for the lags from `first` to `last`, into `values` at those lags.

    That is the product of the first `size` samples with those a lag later, over sqrt(damping + both their energies').
    """
    reference = np.float32(0)
    shifted = np.float32(0)
    lagged = centred[first:]
    for index in range(size):
        reference += centred[index] * centred[index]
        shifted += lagged[index] * lagged[index]
    energy = np.float64(shifted)
    for lag in range(first, last + 1):
        lagged = centred[lag:]
        product = np.float32(0)
        for index in range(size):
            product += centred[index] * lagged[index]
        values[lag] = product / np.sqrt(damping + reference * np.maximum(energy, 1e-3 * shifted) + _TINY)
        energy += lagged[size] * lagged[size] - lagged[0] * lagged[0]


@vector_kernel
def _centre(samples: np.ndarray, start: int, size: int, centred: np.ndarray) -> None:
    """Eq. 3.3: the samples from `start`, less the mean of the first `size`."""
    stretch = samples[start:]
    total = 0.0
    for index in range(size):
        total += stretch[index]
    mean = np.float32(total / size)
    for index in range(len(centred)):
        centred[index] = stretch[index] - mean


@lean_kernel
def _vertex(values: np.ndarray, lag: int) -> tuple[float, float]:
    """The place and height of the parabola through a peak and its neighbours."""
    before, peak, after = values[lag - 1], values[lag], values[lag + 1]
    shift = 0.5 * (before - after) / min(before - 2 * peak + after, -_TINY)
    return lag + shift, peak - 0.25 * (before - after) * shift


@lean_kernel
def _highest(values: np.ndarray) -> float:
    """The greatest value, and at least _TINY."""
    highest = _TINY
    for value in values:
        highest = max(highest, value)
    return highest


@lean_kernel
def _find_peaks(
    rough: _Pass,
    exact: _Pass,
    starts: np.ndarray,
    factor: int,
    least_share: float,
    damping: float,
    lags: np.ndarray,
    heights: np.ndarray,
    counts: np.ndarray,
) -> None:
    """Fill the last three arrays, for the frames at `starts`. In each pass, a peak needs `least_share` of the highest.

    Where a frame has more peaks than places, the highest are kept.
    """
    guesses = rough.correlation
    values = exact.correlation
    reach = factor // 2 + 1
    for frame in range(len(starts)):
        own_lags = lags[frame]
        own_heights = heights[frame]
        _centre(rough.samples, (starts[frame] + factor // 2) // factor, rough.window, rough.frame)
        _correlate(rough.frame, rough.window, rough.shortest - 1, rough.longest + 1, 0.0, guesses)
        _centre(exact.samples, starts[frame], exact.window, exact.frame)
        threshold = least_share * _highest(guesses[rough.shortest : rough.longest + 1])
        count = 0
        for guess in range(rough.shortest, rough.longest + 1):
            if guesses[guess] < threshold or not guesses[guess - 1] < guesses[guess] >= guesses[guess + 1]:
                continue
            centre = round(_vertex(guesses, guess)[0] * factor)
            first = max(centre - reach, exact.shortest - 1)
            last = min(centre + reach, exact.longest + 1)
            if last - first < 2:
                continue
            _correlate(exact.frame, exact.window, first, last, damping, values)
            best = 0
            for lag in range(first + 1, last):
                if values[lag - 1] < values[lag] >= values[lag + 1] and (best == 0 or values[lag] > values[best]):
                    best = lag
            if best == 0 or values[best] <= 0:
                continue

            place, height = _vertex(values, best)
            slot = count
            if count < len(own_lags):
                count += 1
            else:
                slot = 0
                for other in range(count):
                    if own_heights[other] < own_heights[slot]:
                        slot = other
            if height > own_heights[slot]:
                own_lags[slot] = place
                own_heights[slot] = min(height, 1.0)

        threshold = least_share * _highest(own_heights)
        for slot in range(count):
            if own_heights[slot] >= threshold:
                own_lags[counts[frame]] = own_lags[slot]
                own_heights[counts[frame]] = own_heights[slot]
                counts[frame] += 1
