"""Growing decision trees that tie states (Young, Odell and Woodland, 1994).

Each state of each unit has a tree. The frames in a leaf are taken to be one Gaussian, and the leaf that is split next
is the one, among those of all the trees, whose best question gains the most log-likelihood.

A unit's first states ask about its left neighbour, and the others about its right one. A graph then needs a copy of
the unit for each neighbour, and not for each pair of them.

*Moments* are a count of frames, their sum and their sum of squares, side by side.
"""

import heapq
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import count

import numpy as np

from syllakit.acoustics.tied.contexts import LEAF_PREFIX
from syllakit.base.htk.trees import LEFT, RIGHT, Branch, Question, Tree

Root = tuple[str, int]  # A unit, and the place of a state in it.


@dataclass
class _Node:
    side: int
    moments: np.ndarray  # For each neighbour on that side; 0 for one that does not reach this node.
    gain: float = -np.inf  # Of the best question.
    question: int = 0
    children: tuple["_Node", ...] = ()  # For no and for yes.


class TreeGrower:
    def __init__(
        self, questions: Sequence[Question], neighbours: Sequence[str], min_frames: float, variance_floor: np.ndarray
    ) -> None:
        """No leaf gets fewer than `min_frames`."""
        self._questions = questions
        self._sides = np.array([question.side for question in questions])
        self._answers = np.array([[unit in question.units for unit in neighbours] for question in questions])
        self._min_frames = max(min_frames, 1)
        self._variance_floor = variance_floor

    def grow(
        self, moments: Mapping[Root, np.ndarray], leaves: int, min_gain: float
    ) -> tuple[dict[Root, Tree], dict[str, np.ndarray]]:
        """The trees, with `leaves` in all unless no split gains `min_gain`; and the moments of each leaf.

        `moments` has an array of sides by neighbours by moments for each root, with a unit's roots in their order.
        """
        roots: dict[Root, _Node] = {}
        for unit in dict.fromkeys(unit for unit, _ in moments):
            own = [root for root in moments if root[0] == unit]
            roots |= zip(own, self._choose_sides([moments[root] for root in own]), strict=True)

        order = count()  # It settles ties.
        waiting = [(-node.gain, next(order), node) for node in roots.values()]
        heapq.heapify(waiting)
        while len(waiting) < leaves and waiting[0][2].gain > min_gain:
            node = heapq.heappop(waiting)[2]
            is_yes = self._answers[node.question, :, None]
            node.children = (
                self._node(node.side, node.moments * ~is_yes),
                self._node(node.side, node.moments * is_yes),
            )
            for child in node.children:
                heapq.heappush(waiting, (-child.gain, next(order), child))

        leaf_moments: dict[str, np.ndarray] = {}

        def as_tree(node: _Node, prefix: str, numbers: count) -> Tree:
            if node.children:
                no, yes = (as_tree(child, prefix, numbers) for child in node.children)
                return Branch(self._questions[node.question], no, yes)
            name = f"{prefix}{next(numbers)}"
            leaf_moments[name] = node.moments.sum(axis=0)
            return name

        trees = {
            root: as_tree(node, f"{LEAF_PREFIX}{root[0]}_{root[1] + 2}_", count(1)) for root, node in roots.items()
        }
        return trees, leaf_moments

    def _choose_sides(self, states: Sequence[np.ndarray]) -> list[_Node]:
        """The roots of one unit. They turn from left to right where their first questions gain the most."""
        lefts = [self._node(LEFT, moments[LEFT]) for moments in states]
        rights = [self._node(RIGHT, moments[RIGHT]) for moments in states]
        choices = [lefts[:cut] + rights[cut:] for cut in range(len(states) + 1)]
        return max(choices, key=lambda nodes: sum(max(node.gain, 0) for node in nodes))

    def _node(self, side: int, moments: np.ndarray) -> _Node:
        total = moments.sum(axis=0)
        yes = self._answers @ moments
        no = total - yes
        (allowed,) = np.nonzero((self._sides == side) & (np.minimum(yes[:, 0], no[:, 0]) >= self._min_frames))
        if not len(allowed):
            return _Node(side, moments)
        gains = self._log_likelihood(yes[allowed]) + self._log_likelihood(no[allowed]) - self._log_likelihood(total)
        best = gains.round(3).argmax()  # Of questions that split the frames alike, the first.
        return _Node(side, moments, float(gains[best]), int(allowed[best]))

    def _log_likelihood(self, moments: np.ndarray) -> np.ndarray:
        """Of the frames under their own Gaussian, less a constant for each frame."""
        variances = np.maximum(gaussian_of(moments)[1], self._variance_floor)
        return -moments[..., 0] * np.log(variances).sum(axis=-1) / 2


def gaussian_of(moments: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The mean and the variance."""
    means, squares = np.split(moments[..., 1:] / moments[..., :1], 2, axis=-1)
    return means, squares - means**2
