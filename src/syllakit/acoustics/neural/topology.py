"""The HMMs whose states the network scores: the Gaussian model's units, with fewer states at a third of the rate."""

from collections.abc import Mapping

import numpy as np

from syllakit.acoustics.hmm.edit import onset_and_rest
from syllakit.acoustics.neural.inputs import STACK
from syllakit.base.htk.hmm_set import Hmm, HmmSet
from syllakit.language.symbols import SHORT_PAUSE, SILENCE

SILENT_STATE = 0
States = dict[str, tuple[int, ...]]  # Of each unit, as outputs of the network.

_STATES_MERGED = 2.5  # Of the Gaussian model, into one of the network's.


def coarse_states(hmms: HmmSet, has_onsets: bool = False) -> States:
    """With `has_onsets`, a unit has a state for its first step and one for any others (Povey et al., 2016)."""
    states: States = {SILENCE: (SILENT_STATE,), SHORT_PAUSE: (SILENT_STATE,)}
    count = 1
    for name in sorted(hmms.hmms.keys() - states.keys()):
        size = 2 if has_onsets else max(round(len(hmms.hmms[name].states) / _STATES_MERGED), 1)
        states[name] = tuple(range(count, count + size))
        count += size
    return states | {name: states[lender] for name, lender in hmms.borrowed.items()}


def state_count(states: Mapping[str, tuple[int, ...]]) -> int:
    return 1 + max(map(max, states.values()))


def frame_states(own: tuple[int, ...], frames: int, has_onsets: bool) -> np.ndarray:
    """Which of a unit's states each of its frames is labelled with."""
    if has_onsets:
        return np.where(np.arange(frames) < STACK, own[0], own[-1])
    return np.take(own, np.arange(frames) * len(own) // max(frames, 1))


def make_hmms(states: Mapping[str, tuple[int, ...]], has_onsets: bool = False) -> HmmSet:
    """Left-to-right units whose transitions cost nothing, and that have no Gaussians. The pause may be skipped."""
    sizes = range(1, max(map(len, states.values())) + 1)
    chains = [np.diag([0.0, *[1.0] * size, 0.0]) + np.eye(size + 2, k=1) for size in sizes]
    if has_onsets:
        chains[1:] = [onset_and_rest()]
    pause = chains[0] + np.eye(3, k=2)
    # The matrices are the pause's, and then one for each number of states.
    hmms = {name: Hmm(own, 0 if name == SHORT_PAUSE else len(own)) for name, own in states.items()}
    return HmmSet.without_gaussians(hmms, [pause, *chains])
