"""Starting from trained HMMs, and staying near them where the new speech says little (Gauvain and Lee, 1994)."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from syllakit.acoustics.hmm.edit import flat_start
from syllakit.acoustics.hmm.statistics import Statistics
from syllakit.base.htk.hmm_set import HmmSet


def copy_units(trained: HmmSet, sources: Mapping[str, str]) -> HmmSet:
    """Silence, and for each unit a copy of the trained one that `sources` names. The copies share nothing."""
    sizes = {unit: len(trained.units[source].states) for unit, source in sources.items()}
    hmms = flat_start(trained.kind, sizes, np.zeros(trained.dimension), np.ones(trained.dimension), 0.0)
    states, transitions = np.zeros(hmms.state_count, int), list(hmms.transitions)
    for unit, hmm in hmms.hmms.items():
        source = trained.units[sources.get(unit, unit)]
        states[list(hmm.states)] = source.states
        transitions[hmm.transitions] = trained.transitions[source.transitions]
    gaussians = np.concatenate([np.arange(*trained.offsets[state : state + 2]) for state in states])
    return replace(
        hmms,
        transitions=transitions,
        offsets=np.r_[0, np.diff(trained.offsets)[states].cumsum()],
        weights=trained.weights[gaussians],
        means=trained.means[gaussians],
        variances=trained.variances[gaussians],
        variance_floor=trained.variance_floor,
    )


def prior_statistics(hmms: HmmSet, frames: float) -> Statistics:
    """The sums of so many `frames` for each Gaussian, on average, drawn from the model itself.

    Added to those of real speech, they make the re-estimate the maximum a posteriori one.
    """
    occupancy = frames * np.diff(hmms.offsets)[hmms.owners] * hmms.weights
    means = hmms.means.astype(float)
    moments = occupancy[:, None] * np.column_stack([np.ones(len(means)), means, hmms.variances + means**2])
    return Statistics(moments, frames * np.concatenate([matrix.ravel() for matrix in hmms.transitions], dtype=float))
