"""Making and reshaping models: what HCompV and HHEd do."""

import heapq
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from syllakit.base.htk.hmm_set import Hmm, HmmSet
from syllakit.base.htk.kinds import Kind
from syllakit.language.symbols import SHORT_PAUSE, SILENCE

_SELF_LOOP = 0.6
_SPLIT_DEVIATIONS = 0.2
_SILENCE_TRANSITIONS = [[0, 1, 0, 0, 0], [0, 0.6, 0.3, 0.1, 0], [0, 0, 0.7, 0.3, 0], [0, 0.1, 0, 0.6, 0.3], [0] * 5]
_PAUSE_TRANSITIONS = [[0, 0.3, 0.7], [0, 0.7, 0.3], [0] * 3]


def left_to_right(self_loops: np.ndarray) -> np.ndarray:
    """The transitions of states that each stay with their probability, or else go on to the next."""
    stay = np.concatenate([[0.0], self_loops, [0.0]])
    return (np.diag(stay) + np.diag(1 - stay[:-1], 1)).astype(np.float32)


def onset_and_rest() -> np.ndarray:
    """Transitions that cost nothing, of a unit with a state for its first frame and one for any others."""
    return np.array([[0, 1, 0, 0], [0, 0, 1, 1], [0, 0, 1, 1], [0, 0, 0, 0]], float)


def flat_start(
    kind: Kind, state_counts: Mapping[str, int], mean: np.ndarray, variance: np.ndarray, floor_scale: float
) -> HmmSet:
    """Left-to-right units whose states all have the global mean and variance.

    Silence may skip and repeat its states. The short pause shares its centre state, and may be skipped.
    """
    hmms = {SILENCE: Hmm((0, 1, 2), 0), SHORT_PAUSE: Hmm((1,), 1)}
    transitions = [np.array(matrix, np.float32) for matrix in (_SILENCE_TRANSITIONS, _PAUSE_TRANSITIONS)]
    total = 3
    for unit, count in state_counts.items():
        hmms[unit] = Hmm(tuple(range(total, total + count)), len(transitions))
        transitions.append(left_to_right(np.full(count, _SELF_LOOP)))
        total += count
    means, variances = (np.tile(values.astype(np.float32), (total, 1)) for values in (mean, variance))
    return HmmSet(
        kind, hmms, transitions, np.arange(total + 1), np.ones(total, np.float32), means, variances,
        variance_floor=(floor_scale * variance).astype(np.float32), macros={("s", 1): "silst"},
    )  # fmt: skip


def share_out_gaussians(
    hmms: HmmSet, occupancy: np.ndarray, average: float, *, power: float, min_frames: float
) -> np.ndarray:
    """A size for each state's mixture, in proportion to occupancy^power and `average` on average.

    No state shrinks, or grows past one Gaussian for `min_frames` frames, so little data means fewer.
    """
    sizes = np.diff(hmms.offsets)
    claims = [(-(frames**power) / sizes[state], state) for state, frames in enumerate(occupancy)]
    heapq.heapify(claims)
    spare = round(average * hmms.state_count) - sizes.sum()
    while spare > 0 and claims:
        state = heapq.heappop(claims)[1]
        if (sizes[state] + 1) * min_frames <= occupancy[state]:
            sizes[state] += 1
            spare -= 1
            heapq.heappush(claims, (-(occupancy[state] ** power) / sizes[state], state))
    return sizes


def split_mixtures(hmms: HmmSet, sizes: np.ndarray) -> HmmSet:
    """Grow each state to its size by halving its heaviest Gaussian, again and again."""
    grown = []  # Rows of weight, parent and shift in standard deviations.
    for state, size in enumerate(sizes):
        members = [[float(hmms.weights[index]), index, 0.0] for index in range(*hmms.offsets[state : state + 2])]
        while len(members) < size:
            heaviest = max(members, key=lambda member: member[0])
            weight, index, shift = heaviest
            heaviest[:] = weight / 2, index, shift + _SPLIT_DEVIATIONS
            members.append([weight / 2, index, shift - _SPLIT_DEVIATIONS])
        grown += members
    weights, indices, shifts = np.array(grown).T
    parents = indices.astype(int).tolist()
    variances = hmms.variances[parents]
    macros = {part: name for part, name in hmms.macros.items() if part[0] in "st"}
    macros |= {("v", new): hmms.macros["v", old] for new, old in enumerate(parents) if ("v", old) in hmms.macros}
    return replace(
        hmms,
        offsets=np.concatenate([[0], np.maximum(sizes, np.diff(hmms.offsets)).cumsum()]),
        weights=weights.astype(np.float32),
        means=(hmms.means[parents] + shifts[:, None] * np.sqrt(variances)).astype(np.float32),
        variances=variances,
        macros=macros,
    )
