"""The power spectra of many frames at once, one to a lane. NumPy's transform takes twice as long."""

from functools import cache

import numpy as np

from syllakit.base.jit import lean_kernel
from syllakit.base.lanes import WIDTH, empty_lanes, fill, load, store


def fft_size(window: int) -> int:
    return max(1 << (window - 1).bit_length(), 2)


def powers(frames: np.ndarray) -> np.ndarray:
    """Frames by bins, of each frame padded to a power of two. Frames in Fortran order need no copy."""
    size, blocks = fft_size(frames.shape[1]), -(-len(frames) // WIDTH)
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
    return np.column_stack([2 * pairs, 2 * pairs + 1]).ravel(), roots.astype(np.complex64)


@lean_kernel
def _transform(samples: np.ndarray, rows: np.ndarray, roots: np.ndarray, room: np.ndarray, spectra: np.ndarray) -> None:
    """A pair of samples is taken as one complex number, in two rows, for a radix-2 transform of half the size."""
    size, blocks = len(rows), -(-samples.shape[1] // WIDTH)
    for block in range(blocks):
        for row in range(size):
            store(room, row, fill(0))
        for sample in range(len(samples)):
            source, target = samples[sample, block * WIDTH :], room[rows[sample]]
            for lane in range(min(WIDTH, len(source))):
                target[lane] = source[lane]
        span = 2
        while span < size:
            for start in range(0, size, 2 * span):
                for step in range(0, span, 2):
                    one, other, root = start + step, start + step + span, roots[step * (size // span) // 2]
                    a, b, c, d = load(room, one), load(room, one + 1), load(room, other), load(room, other + 1)
                    c, d = c * root.real - d * root.imag, c * root.imag + d * root.real
                    store(room, one, a + c)
                    store(room, one + 1, b + d)
                    store(room, other, a - c)
                    store(room, other + 1, b - d)
            span *= 2
        for place, root in enumerate(roots):  # Part the spectra of the even and the odd samples, and join them.
            one, other = 2 * place % size, (size - 2 * place) % size
            a, b, c, d = load(room, one), load(room, one + 1), load(room, other), load(room, other + 1)
            real = a + c + (b + d) * root.real - (c - a) * root.imag
            imaginary = b - d + (b + d) * root.imag + (c - a) * root.real
            store(spectra, place * blocks + block, (real * real + imaginary * imaginary) * 0.25)
