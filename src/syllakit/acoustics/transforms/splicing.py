"""Putting each frame's neighbours beside it."""

import numpy as np


def splice(frames: np.ndarray, context: int) -> np.ndarray:
    """Row t holds the frames from t - context to t + context. The first and last frames stand in past the edges."""
    neighbours = np.arange(len(frames))[:, None] + np.arange(-context, context + 1)
    width = neighbours.shape[1] * frames.shape[1]
    return frames.take(neighbours, axis=0, mode="clip").reshape(len(frames), width)


class SpliceStream:
    """Gives the rows of `splice` for frames that come in blocks. A frame waits for those after it."""

    def __init__(self, context: int) -> None:
        self._context = context
        self._kept: list[np.ndarray] = []
        self._given = 0  # How many of the kept frames have had their rows.

    def feed(self, frames: np.ndarray, *, last: bool = False) -> np.ndarray:
        frames = np.concatenate([*self._kept, frames])
        end = len(frames) if last else max(len(frames) - self._context, self._given)
        rows = splice(frames, self._context)[self._given : end]
        first_needed = max(end - self._context, 0)
        self._kept = [frames[first_needed:]]
        self._given = end - first_needed
        return rows
