"""Log-likelihoods of Gaussian mixtures, as float32 matrix products.

With x' = (1, x, x^2), the log of a weighted diagonal Gaussian is one dot product with x'. The same
x' gives the occupancy, sum and sum of squares that re-estimation needs. Frames are scored in blocks of
WIDTH, one to a lane. A state's product is too small for BLAS, which would spend more on packing than on arithmetic.
"""

from typing import NamedTuple

import numpy as np

from syllakit.base.htk.hmm_set import HmmSet
from syllakit.base.jit import lean_kernel
from syllakit.base.lanes import WIDTH, Lanes, empty_lanes, exponent, fill, floor, ldexp, load, maximum, store

_TILE = 4  # Rows of a product that are summed at once.
_CACHED_BLOCKS = 8  # A state's coefficients serve this many, while both are in the processor's cache.
_MIN_WEIGHT = 1e-30


class Mixtures(NamedTuple):
    coefficients: np.ndarray  # Gaussians by the size of x'.
    offsets: np.ndarray  # State s has the Gaussians from offsets[s] up to offsets[s + 1].
    room_size: int  # The rows that the product of any one state needs.


def pack(hmms: HmmSet) -> Mixtures:
    """Each Gaussian as the row whose product with x' is its weighted log density."""
    means = hmms.means.astype(float)
    precisions = 1 / hmms.variances.astype(float)
    constants = np.log(np.maximum(hmms.weights, _MIN_WEIGHT)) - (hmms.gconsts + (means**2 * precisions).sum(1)) / 2
    coefficients = np.hstack([constants[:, None], means * precisions, precisions / -2], dtype=np.float32)
    return Mixtures(coefficients, hmms.offsets.astype(np.int64), int(np.diff(hmms.offsets).max()) + _TILE)


def expand(frames: np.ndarray) -> np.ndarray:
    """The blocks of x', one below another. In a block, a frame is a column; the last frame fills those left over."""
    count = -(-len(frames) // WIDTH)
    blocks = empty_lanes(count * (1 + 2 * frames.shape[1]))
    _fill_blocks(np.ascontiguousarray(frames, np.float32), blocks)
    return blocks


@lean_kernel
def _fill_blocks(frames: np.ndarray, blocks: np.ndarray) -> None:
    """See `expand`."""
    size = frames.shape[1]
    for block in range(len(blocks) // (1 + 2 * size)):
        top = block * (1 + 2 * size)
        store(blocks, top, fill(1))
        for value in range(size):
            row = blocks[top + 1 + value]
            for lane in range(WIDTH):
                row[lane] = frames[np.uint64(min(block * WIDTH + lane, len(frames) - 1)), value]
            store(blocks, top + 1 + size + value, load(blocks, top + 1 + value) * load(blocks, top + 1 + value))


def score_states(mixtures: Mixtures, frames: np.ndarray) -> np.ndarray:
    """From frames by values, to the frames-by-states matrix of log-likelihoods."""
    scores = np.empty((len(frames), len(mixtures.offsets) - 1), np.float32)
    _score_blocks(mixtures.coefficients, mixtures.offsets, expand(frames), empty_lanes(mixtures.room_size), scores)
    return scores


@lean_kernel
def _score_blocks(
    coefficients: np.ndarray, offsets: np.ndarray, blocks: np.ndarray, room: np.ndarray, scores: np.ndarray
) -> None:
    """`score_block` for every state and block, into `scores`, which is frames by states."""
    count = (len(scores) + WIDTH - 1) // WIDTH
    for first in range(0, count, _CACHED_BLOCKS):
        for state in range(len(offsets) - 1):
            for block in range(first, min(first + _CACHED_BLOCKS, count)):
                score_block(coefficients, offsets[state], offsets[state + 1], blocks, block, room)
                for lane in range(min(WIDTH, len(scores) - block * WIDTH)):
                    scores[np.uint64(block * WIDTH + lane), state] = room[0, lane]


@lean_kernel
def score_block(
    coefficients: np.ndarray, first: int, last: int, blocks: np.ndarray, block: int, room: np.ndarray
) -> None:
    """The log of the sum of the Gaussians from `first` up to `last`, into the first row of `room`."""
    depth = coefficients.shape[1]
    peak = multiply(coefficients, first, last, depth, blocks, block * depth, room)
    if last - first > 1:
        total = fill(0)
        for row in range(last - first):
            total += exp(load(room, row) - peak)
        store(room, 0, peak + _log(total))


@lean_kernel
def multiply(
    left: np.ndarray, first: int, last: int, depth: int, right: np.ndarray, top: int, product: np.ndarray
) -> Lanes:
    """`product = left[first:last, :depth] @ right[top : top + depth]`. Returns the greatest value in each lane."""
    peak = fill(-np.inf)
    for row in range(first, last, _TILE):
        # A tile that overhangs repeats the last row. Unsigned indices need no test for a negative one.
        i = np.uint64(row)
        j = np.uint64(min(row + 1, last - 1))
        k = np.uint64(min(row + 2, last - 1))
        m = np.uint64(min(row + 3, last - 1))
        a = b = c = d = fill(0)
        for column in range(depth):
            values = load(right, top + column)
            a += values * left[i, column]
            b += values * left[j, column]
            c += values * left[k, column]
            d += values * left[m, column]
        store(product, row - first, a)
        store(product, row - first + 1, b)
        store(product, row - first + 2, c)
        store(product, row - first + 3, d)
        peak = maximum(maximum(maximum(a, b), maximum(c, d)), peak)
    return peak


@lean_kernel
def exp(x: Lanes) -> Lanes:
    """For x up to 0, within 4e-6 of its value; below -60 it is that of -60."""
    power = maximum(x, -60) * 1.44269504
    whole = floor(power)
    part = power - whole
    series = (((part * 1.35343286e-2 + 5.20113170e-2) * part + 2.41442973e-1) * part + 6.93003760e-1) * part
    return ldexp(series + 1.00000259, whole)


@lean_kernel
def _log(x: Lanes) -> Lanes:
    """For x from 1 up, within 1e-6, from the series of artanh."""
    power = exponent(x)
    mantissa = ldexp(x, power * -1)
    ratio = (mantissa - 1.41421356) / (mantissa + 1.41421356)
    square = ratio * ratio
    return (((square * (2 / 7) + 2 / 5) * square + 2 / 3) * square + 2) * ratio + (power + 0.5) * 0.69314718
