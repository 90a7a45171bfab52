"""The power spectra of many frames at once, one to a lane. NumPy's transform takes twice as long."""

from functools import cache

import numpy as np

from syllakit.base.jit import lean_kernel
from syllakit.base.lanes import WIDTH, empty_lanes, fill, load, store


def fft_size(window: int) -> int:
    """The least power of two that holds the window."""
    return max(1 << (window - 1).bit_length(), 2)


def powers(frames: np.ndarray) -> np.ndarray:
    """Frames by bins, of each frame padded to a power of two. Frames in Fortran order need no copy."""
    size = fft_size(frames.shape[1])
    blocks = -(-len(frames) // WIDTH)
    spectra = empty_lanes((size // 2 + 1) * blocks)
    _transform(np.ascontiguousarray(frames.T, np.float32), *_plan(size), empty_lanes(size), spectra)
    return spectra.reshape(size // 2 + 1, blocks * WIDTH)[:, : len(frames)].T


@cache
def _plan(size: int) -> tuple[np.ndarray, np.ndarray]:
    """The row of each sample, which puts pairs of them in bit-reversed order; and the roots of unity."""
    pairs = np.zeros(1, np.uint32)
    while 2 * len(pairs) < size:
        pairs = np.concatenate([2 * pairs, 2 * pairs + 1])
    roots = np.exp(-2j * np.pi * np.arange(size // 2 + 1) / size)
    parts = np.column_stack([roots.real, roots.imag]).astype(np.float32)
    return np.column_stack([2 * pairs, 2 * pairs + 1]).ravel(), parts


@lean_kernel
def _transform(samples: np.ndarray, rows: np.ndarray, roots: np.ndarray, room: np.ndarray, spectra: np.ndarray) -> None:
    """The power spectrum of each column of `samples`. Row `bin * blocks + block` of `spectra` gets WIDTH of them.

    A pair of samples is taken as one complex number, in two rows of `room`, for a radix-2 transform Z of half the
    size N. Then X[k] = (Z[k] + conj Z[N/2 - k]) / 2 + roots[k] * (Z[k] - conj Z[N/2 - k]) / 2i.
    """
    size = len(rows)
    blocks = (samples.shape[1] + WIDTH - 1) // WIDTH
    for block in range(blocks):
        for row in range(size):
            store(room, row, fill(0))
        left = samples.shape[1] - block * WIDTH
        for sample in range(len(samples)):
            target = room[rows[sample]]
            for lane in range(left if left < WIDTH else WIDTH):
                target[lane] = samples[sample, np.uint64(block * WIDTH + lane)]

        span = 2
        stride = size >> 2  # A stage takes every (2 * stride)-th root.
        while span < size:
            for pair in range(size >> 2):  # A butterfly joins a + bi and c + di.
                step = 2 * pair & (span - 1)
                one = 4 * pair - step
                other = one + span
                cosine, sine = roots[step * stride, 0], roots[step * stride, 1]
                a, b = load(room, one), load(room, one + 1)
                c, d = load(room, other), load(room, other + 1)
                c, d = c * cosine - d * sine, c * sine + d * cosine
                store(room, one, a + c)
                store(room, one + 1, b + d)
                store(room, other, a - c)
                store(room, other + 1, b - d)
            span *= 2
            stride >>= 1

        for place in range(len(roots)):
            one = 2 * place & (size - 1)
            other = (size - 2 * place) & (size - 1)
            cosine, sine = roots[place, 0], roots[place, 1]
            a, b = load(room, one), load(room, one + 1)
            c, d = load(room, other), load(room, other + 1)
            real = a + c + (b + d) * cosine - (c - a) * sine
            imaginary = b - d + (b + d) * sine + (c - a) * cosine
            store(spectra, place * blocks + block, (real * real + imaginary * imaginary) * 0.25)
