"""Phoneme boundaries without a text (Aversano, Esposito, Esposito and Marinaro, 2001), and their repair."""

from itertools import pairwise

import numpy as np
import scipy.signal

_SPAN = 2  # Their a: frames on each side of a jump.
_MIN_JUMP = 0.1  # Their b, in the log amplitude of a band.
_WINDOW = np.array([0.5, 1.0, 0.5])  # Their c: jumps this near each other are one boundary.
_DEPTH = 5.0  # Below a band's peak, its changes are those of the noise.
MIN_FRAMES = 2


def boundary_strengths(bands: np.ndarray) -> np.ndarray:
    """For each boundary between frames: the mean height of the bands' jumps there if it is a peak, or else 0."""
    levels = np.logaddexp(bands, bands.max(axis=0) - _DEPTH)
    sums = np.pad(levels, ((_SPAN + 1, _SPAN), (0, 0)), mode="edge").cumsum(axis=0)
    # The mean of the frames after each boundary, less that of those before it.
    jumps = np.abs(sums[2 * _SPAN :] - 2 * sums[_SPAN:-_SPAN] + sums[: -2 * _SPAN]) / _SPAN
    heights = np.zeros(len(jumps))
    for band in jumps.T:
        peaks = scipy.signal.find_peaks(band, prominence=_MIN_JUMP)[0]
        heights[peaks] += band[peaks] / bands.shape[1]
    fitted = np.convolve(heights, _WINDOW)[1:-1]
    strengths = np.zeros(len(jumps))
    peaks = scipy.signal.find_peaks(fitted, distance=MIN_FRAMES)[0]
    strengths[peaks] = fitted[peaks]
    return strengths


def silence_edges(spoken: np.ndarray) -> np.ndarray:
    """The boundaries at which speech starts or stops, with the recording's own."""
    return np.flatnonzero(np.r_[True, spoken[1:] != spoken[:-1], True])


def first_edges(strengths: np.ndarray, spoken: np.ndarray, threshold: float) -> np.ndarray:
    """The ends of the words, and the strong peaks inside them."""
    edges = list(silence_edges(spoken))
    for start, end in pairwise(edges.copy()):
        if spoken[start]:
            edges += [peak for peak in inner_peaks(strengths, start, end) if strengths[peak] >= threshold]
    return np.sort(edges)


def inner_peaks(strengths: np.ndarray, start: int, end: int) -> np.ndarray:
    """The peaks at which a segment can be cut, so that neither part is too short."""
    first, last = start + MIN_FRAMES, end - MIN_FRAMES
    return first + np.flatnonzero(strengths[first : max(last + 1, 0)])


def split_long(edges: np.ndarray, strengths: np.ndarray, spoken: np.ndarray, max_frames: int) -> np.ndarray:
    """Cut each long segment at its strongest peak, again and again."""
    found = list(edges)
    waiting = [(start, end) for start, end in pairwise(edges) if spoken[start]]
    while waiting:
        start, end = waiting.pop()
        peaks = inner_peaks(strengths, start, end)
        if end - start > max_frames and len(peaks):
            cut = peaks[strengths[peaks].argmax()]
            found.append(cut)
            waiting += [(start, cut), (cut, end)]
    return np.sort(found)


def geminate_cut(levels: np.ndarray, start: int, end: int) -> int:
    """Where two like consonants meet: at the dip between their two strongest peaks of amplitude, or else halfway."""
    inside = levels[start:end]
    peaks = scipy.signal.find_peaks(np.pad(inside, 1, constant_values=-np.inf))[0] - 1
    cut = len(inside) // 2
    if len(peaks) > 1:
        first, second = np.sort(peaks[np.argsort(-inside[peaks], kind="stable")[:2]])
        cut = int(first + inside[first:second].argmin())
    return start + min(max(cut, MIN_FRAMES), len(inside) - MIN_FRAMES)


def merge_similar(edges: np.ndarray, frames: np.ndarray, spoken: np.ndarray, distance: float) -> np.ndarray:
    """Join neighbours in a word whose mean frames are nearer than `distance` in each value, the nearest first."""
    while len(edges) > 2:
        means = np.add.reduceat(frames, edges[:-1]) / np.diff(edges)[:, None]
        gaps = np.sqrt((np.diff(means, axis=0) ** 2).mean(axis=1))
        gaps[~(spoken[edges[:-2]] & spoken[edges[1:-1]])] = np.inf
        around = np.pad(gaps, 1, constant_values=np.inf)
        joined = np.flatnonzero((gaps < distance) & (gaps < around[:-2]) & (gaps <= around[2:]))
        if not len(joined):
            break
        edges = np.delete(edges, joined + 1)
    return edges
