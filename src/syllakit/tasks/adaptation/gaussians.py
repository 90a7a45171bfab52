"""Adapting Gaussians to a speaker's sentences."""

import warnings
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.cluster.vq import kmeans2

from syllakit.acoustics.hmm import gaussians
from syllakit.acoustics.hmm.acoustic import BEAMS
from syllakit.acoustics.hmm.statistics import Statistics
from syllakit.acoustics.model.folder import ModelFolder
from syllakit.acoustics.transforms.mllr import adapt_gaussians
from syllakit.base.htk.hmm_set import HmmSet
from syllakit.language.symbols import SILENCE
from syllakit.search.grammars import sentence
from syllakit.signal.features.frontend import compute_features
from syllakit.tasks.adaptation.sentences import Sentence

_PASSES = 3
_FRAMES_A_CLASS, _MAX_CLASSES = 3000, 8
_MEAN_PRIOR = 7.0  # Frames, for each Gaussian.
_WEIGHT_PRIOR = 30.0  # For each state.
_FIXED = 1e9  # A prior that no speech outweighs.


class GaussianAdapter:
    def __init__(self, folder: ModelFolder, sentences: Sequence[Sentence]) -> None:
        acoustic = folder.acoustic
        options = folder.feature_options
        self._hmms = acoustic.hmms
        self._graphs = [acoustic.compiler.compile(sentence(folder.dictionary, each.words)) for each in sentences]
        self._frames = [acoustic.frames(compute_features(each.audio, options), options) for each in sentences]

    def statistics(self, hmms: HmmSet) -> Statistics:
        statistics = Statistics.empty(hmms)
        mixtures = gaussians.pack(hmms)
        for graph, frames in zip(self._graphs, self._frames, strict=True):
            statistics.accumulate(graph, mixtures, frames, BEAMS)
        return statistics

    def log_likelihood(self, hmms: HmmSet) -> float:
        """Of a frame."""
        statistics = self.statistics(hmms)
        return statistics.log_likelihood / max(statistics.frames, 1)

    def adapt(self, *, trusts_words: bool) -> HmmSet:
        """MLLR, for speech and for silence, each time from a better alignment.

        With words that it can trust, it has several classes of speech, and MAP then moves each mean and weight by
        itself. From guessed words, so much freedom would learn the errors.
        """
        original = self._hmms
        count = sum(map(len, self._frames)) // _FRAMES_A_CLASS if trusts_words else 1
        classes = _regression_classes(original, min(count, _MAX_CLASSES))
        hmms = original
        for _ in range(_PASSES):
            moments = self.statistics(hmms).moments
            hmms = adapt_gaussians(original, moments, classes, _FIXED)
        if not trusts_words:
            return hmms
        counts = moments[:, 0] + _WEIGHT_PRIOR * original.weights
        weights = counts / np.add.reduceat(counts, original.offsets[:-1])[original.owners]
        return replace(adapt_gaussians(original, moments, classes, _MEAN_PRIOR), weights=weights.astype(np.float32))


def _regression_classes(hmms: HmmSet, count: int) -> np.ndarray:
    """A label for each Gaussian: one for silence, and `count` for states of speech that lie near each other."""
    labels = np.zeros(hmms.state_count, int)
    if count > 1:
        centres = np.add.reduceat(hmms.weights[:, None] * hmms.means, hmms.offsets[:-1]).astype(float)
        centres /= np.sqrt(hmms.variances.mean(axis=0))
        with warnings.catch_warnings(action="ignore"):  # Of a class that is left empty, which does no harm.
            labels = kmeans2(centres, centres[np.linspace(0, len(centres) - 1, count).astype(int)], minit="matrix")[1]
    labels[list(hmms.units[SILENCE].states)] = -1
    return labels[hmms.owners]
