"""The steps that a search records. Each names the one before it, so paths share their beginnings."""

import numpy as np

from syllakit.base.jit import kernel
from syllakit.search.graph import NONE

Step = tuple[int, int, float]  # A path leaves a marked node, at a time and with a score.


def trace_back(steps: np.ndarray, step: int) -> list[Step]:
    path = []
    while step != NONE:
        score, node, time, step, _ = steps.item(step)
        path.append((node, time, score))
    return path[::-1]


def collect_garbage(steps: np.ndarray, roots: list[np.ndarray], nodes: int) -> tuple[np.ndarray, int]:
    """Keep the steps that the roots lead back to, with room for more, and renumber them."""
    joined = np.concatenate(roots)
    count = _compact(steps, joined)
    for own, renumbered in zip(
        roots, np.split(joined, np.cumsum([len(each) for each in roots[:-1]], dtype=int)), strict=True
    ):
        own[:] = renumbered
    return with_room(steps[:count], max(2 * count + 4 * nodes, min(2 * len(steps), 1 << 20))), count


def with_room(steps: np.ndarray, size: int) -> np.ndarray:
    larger = np.empty(size, steps.dtype)
    larger[: len(steps)].view(np.uint8)[:] = steps.view(np.uint8)  # Field by field, it would take ten times as long.
    return larger


@kernel
def _compact(steps: np.ndarray, roots: np.ndarray) -> int:
    numbers = np.full(len(steps) + 1, NONE, np.int32)  # The last is that of NONE.
    for step in roots:
        while step != NONE and numbers[step] == NONE:
            numbers[step] = 0
            step = steps[step]["previous"]
    count = 0
    for step in range(len(steps)):
        if numbers[step] != NONE:
            steps[count], numbers[step] = steps[step], count
            steps[count]["previous"] = numbers[steps[count]["previous"]]
            count += 1
    for index in range(len(roots)):
        roots[index] = numbers[roots[index]]
    return count
