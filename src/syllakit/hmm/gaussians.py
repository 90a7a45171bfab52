"""Log-likelihoods of Gaussian mixtures, as float32 matrix products.

With x' = (1, x, x^2), the log of a weighted diagonal Gaussian is one dot product with x'. The same
x' gives the occupancy, sum and sum of squares that re-estimation needs.
"""

from typing import NamedTuple

import numpy as np

from syllakit.hmm.model import HmmSet
from syllakit.hmm.products import multiply
from syllakit.jit import kernel, vector_kernel

_BLOCK_FRAMES = 64
_BLOCK_GAUSSIANS = 64  # A block of products stays in the processor's cache.
_MIN_WEIGHT = 1e-30


class Mixtures(NamedTuple):
    coefficients: np.ndarray  # Gaussians by the size of x'.
    offsets: np.ndarray


def pack(hmms: HmmSet) -> Mixtures:
    means, precisions = hmms.means.astype(float), 1 / hmms.variances.astype(float)
    constants = np.log(np.maximum(hmms.weights, _MIN_WEIGHT)) - (hmms.gconsts + (means**2 * precisions).sum(1)) / 2
    coefficients = np.column_stack([constants, means * precisions, -precisions / 2]).astype(np.float32)
    return Mixtures(coefficients, hmms.offsets.astype(np.int64))


def expand(frames: np.ndarray) -> np.ndarray:
    """x' for each frame."""
    return np.hstack([np.ones((len(frames), 1), np.float32), frames, frames**2], dtype=np.float32)


def score_states(mixtures: Mixtures, frames: np.ndarray, states: np.ndarray | None = None) -> np.ndarray:
    """The frames-by-states matrix. With `states`, it has their columns alone, in that order."""
    coefficients, offsets = mixtures
    if states is not None:
        sizes = np.diff(offsets)[states]
        starts, offsets = offsets[states], np.concatenate([[0], sizes.cumsum()])
        coefficients = coefficients[np.repeat(starts - offsets[:-1], sizes) + np.arange(offsets[-1])]
    return _score_all(coefficients, offsets, expand(frames))


@kernel
def _score_all(coefficients: np.ndarray, offsets: np.ndarray, expanded: np.ndarray) -> np.ndarray:
    state_count = len(offsets) - 1
    scores = np.empty((len(expanded), state_count), np.float32)
    room = np.empty(_BLOCK_FRAMES * (_BLOCK_GAUSSIANS + np.diff(offsets).max()), np.float32)
    totals, peaks = np.empty(_BLOCK_FRAMES, np.float32), np.empty(_BLOCK_FRAMES, np.float32)
    for start in range(0, len(expanded), _BLOCK_FRAMES):
        block = pad_block(expanded, start, min(_BLOCK_FRAMES, (len(expanded) - start + 31) // 32 * 32))
        width, count = block.shape[1], min(block.shape[1], len(expanded) - start)
        first = 0
        while first < state_count:
            last = min(max(np.searchsorted(offsets, offsets[first] + _BLOCK_GAUSSIANS), first + 1), state_count)
            base, size = offsets[first], offsets[last] - offsets[first]
            products = room[: size * width].reshape(size, width)
            multiply(coefficients[base : base + size], block, products)
            for state in range(first, last):
                log_sum_exp(products[offsets[state] - base : offsets[state + 1] - base], totals, peaks)
                for frame in range(count):
                    scores[start + frame, state] = totals[frame]
            first = last
    return scores


@kernel
def pad_block(expanded: np.ndarray, start: int, width: int) -> np.ndarray:
    """`width` frames as columns, with zeros past the end, so that SIMD loops have no remainder."""
    block = np.zeros((expanded.shape[1], width), np.float32)
    for frame in range(min(width, len(expanded) - start)):
        for value in range(expanded.shape[1]):
            block[value, frame] = expanded[start + frame, value]
    return block


@vector_kernel
def log_sum_exp(products: np.ndarray, totals: np.ndarray, peaks: np.ndarray) -> None:
    """Sum the rows of `products` in the log domain into `totals`. `peaks` is room to work in."""
    rows, width = products.shape
    for column in range(width):
        totals[column] = products[0, column]
    if rows == 1:
        return
    for column in range(width):
        peaks[column], totals[column] = products[0, column], 0
    for row in range(1, rows):
        for column in range(width):
            peaks[column] = max(peaks[column], products[row, column])
    for row in range(rows):
        for column in range(width):
            totals[column] += fast_exp(products[row, column] - peaks[column])
    for column in range(width):
        totals[column] = peaks[column] + _fast_log(totals[column])


@vector_kernel
def fast_exp(x: np.float32) -> np.float32:
    """exp(x) for x up to 0, within 4e-6 of its value. Unlike the C library's, it compiles to SIMD."""
    power = max(x, np.float32(-60)) * np.float32(1.44269504)
    whole = np.floor(power)
    part = power - whole
    series = np.float32(5.20113170e-2) + part * np.float32(1.35343286e-2)
    series = np.float32(2.41442973e-1) + part * series
    series = np.float32(6.93003760e-1) + part * series
    series = np.float32(1.00000259) + part * series
    return series * np.int32((np.int32(whole) + np.int32(127)) << np.int32(23)).view(np.float32)


@vector_kernel
def _fast_log(x: np.float32) -> np.float32:
    """log(x) for x from 1 up, within 1e-6, from the series of artanh."""
    bits = np.float32(x).view(np.int32)
    mantissa = np.int32((bits & np.int32(0x7FFFFF)) | np.int32(0x3F800000)).view(np.float32)
    ratio = (mantissa - np.float32(1.41421356)) / (mantissa + np.float32(1.41421356))
    square = ratio * ratio
    series = np.float32(2) + square * (np.float32(2 / 3) + square * (np.float32(2 / 5) + square * np.float32(2 / 7)))
    return (np.float32(np.int32(bits >> np.int32(23))) - np.float32(126.5)) * np.float32(0.69314718) + ratio * series
