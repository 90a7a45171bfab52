"""Moving Gaussians towards one recording's voice and channel, by MLLR and then MAP."""

from dataclasses import replace

import numpy as np

from syllakit.acoustics.transforms.mllr import adapt_gaussians
from syllakit.base.htk.hmm_set import HmmSet


def select_states(hmms: HmmSet, states: np.ndarray) -> tuple[HmmSet, np.ndarray]:
    """The mixtures of those states alone, in that order, and where their Gaussians are among the whole set's."""
    rows = np.concatenate([np.arange(hmms.offsets[state], hmms.offsets[state + 1]) for state in states])
    offsets = np.r_[0, np.diff(hmms.offsets)[states].cumsum()]
    chosen = replace(
        hmms, offsets=offsets, weights=hmms.weights[rows], means=hmms.means[rows], variances=hmms.variances[rows]
    )
    return chosen, rows


def adapt(hmms: HmmSet, moments: np.ndarray, silent: np.ndarray) -> HmmSet:
    """`moments` are those of `Statistics`. Speech and the `silent` states each get a transform of their own."""
    return adapt_gaussians(hmms, moments, np.isin(hmms.owners, silent))
