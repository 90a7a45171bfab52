"""The steps that a search records. Each names the one before it, so paths share their beginnings."""

import numpy as np

from syllakit.base.jit import lean_kernel
from syllakit.search.graph import NONE

Step = tuple[int, int, float]  # A path leaves a marked node, at a time and with a score.


def trace_back(steps: np.ndarray, step: int) -> list[Step]:
    """The path that ends with `steps[step]`, from its beginning."""
    path = []
    while step != NONE:
        score, node, time, step, _ = steps.item(step)
        path.append((node, time, score))
    return path[::-1]


def collect_garbage(steps: np.ndarray, roots: list[np.ndarray], nodes: int) -> tuple[np.ndarray, int]:
    """Keep the steps that the roots lead back to, and renumber the roots in place.

    Gives those steps, with room for more in a graph of so many nodes, and their count.
    """
    joined = np.concatenate(roots)
    count = _compact(steps, joined, np.full(len(steps) + 1, NONE, np.int32))
    start = 0
    for own in roots:
        own[:] = joined[start : start + len(own)]
        start += len(own)
    return with_room(steps[:count], max(2 * count + 4 * nodes, min(2 * len(steps), 1 << 20))), count


def with_room(steps: np.ndarray, size: int) -> np.ndarray:
    """An array of that size, which begins with the steps."""
    larger = np.empty(size, steps.dtype)
    larger[: len(steps)].view(np.uint8)[:] = steps.view(np.uint8)  # Field by field, it would take ten times as long.
    return larger


@lean_kernel
def _compact(steps: np.ndarray, roots: np.ndarray, numbers: np.ndarray) -> int:
    """Mark the steps that the roots lead back to, move them to the front in order, and give their count.

    `numbers` comes full of NONE, and takes each step's new number. Its one further place is that of NONE itself.
    """
    for step in roots:
        while step != NONE and numbers[step] == NONE:
            numbers[step] = 0
            step = steps[step]["previous"]
    count = 0
    for step in range(len(steps)):
        if numbers[step] != NONE:
            numbers[step] = count
            steps[count] = steps[step]
            steps[count]["previous"] = numbers[steps[count]["previous"]]
            count += 1
    for index in range(len(roots)):
        roots[index] = numbers[roots[index]]
    return count
