"""The SIMD kernels at sizes that do not fill their tiles, against plain NumPy."""

import os
from dataclasses import replace

import numpy as np
import pytest
from scipy.special import logsumexp, softmax

from syllakit.acoustics.hmm.acoustic import AcousticModel
from syllakit.acoustics.hmm.edit import split_mixtures
from syllakit.acoustics.hmm.statistics import Statistics
from syllakit.base.lanes import WIDTH
from syllakit.search.network import Network
from tests.helpers import ROOT, python, random_hmms


def log_densities(hmms, frames):
    distances = (frames[:, None].astype(float) - hmms.means) ** 2 / hmms.variances + np.log(2 * np.pi * hmms.variances)
    return np.log(hmms.weights) - distances.sum(axis=2) / 2


@pytest.mark.parametrize("seed", range(12))
def test_scores_and_sums_at_any_size(seed):
    random = np.random.default_rng(seed)
    dimension, count, gaussians = random.integers(1, 40), random.integers(1, 500), random.integers(3, 70)
    hmms = random_hmms(seed, {"a": 1}, dimension)
    hmms = split_mixtures(hmms, np.full(hmms.state_count, gaussians))
    hmms = replace(hmms, means=random.normal(0, 0.3, hmms.means.shape).astype(np.float32))
    model, frames = AcousticModel(hmms), random.normal(0, 1, (count, dimension)).astype(np.float32)
    (state,) = hmms.hmms["a"].states
    own = log_densities(hmms, frames)[:, hmms.owners == state]
    np.testing.assert_allclose(model.score(frames)[:, state], logsumexp(own, axis=1), atol=1e-4)

    network, sums = Network(), Statistics.empty(hmms)
    network.finals.append(network.connect(0, network.junction(), "a"))
    assert sums.accumulate(model.compiler.compile(network), model.mixtures, frames, (np.inf,))
    expected = softmax(own, axis=1).T @ np.column_stack([np.ones(count), frames, frames**2])
    np.testing.assert_allclose(sums.moments[hmms.owners == state], expected, rtol=1e-3, atol=2e-3)


def test_one_gaussian_sums_what_its_two_halves_do():
    mixed = random_hmms(0, {"a": 3})
    firsts, count = mixed.offsets[:-1], mixed.state_count
    single = replace(
        mixed, means=mixed.means[firsts], variances=mixed.variances[firsts], weights=np.ones(count, np.float32),
        offsets=np.arange(count + 1),
    )  # fmt: skip
    double = split_mixtures(single, np.full(count, 2))
    double = replace(double, means=single.means.repeat(2, axis=0))
    network, frames, totals = Network(), np.random.default_rng(0).normal(0, 1, (40, 3)), []
    network.finals.append(network.chain(0, network.junction(), ["a", "a"]))
    for model in map(AcousticModel, (single, double)):
        (sums := Statistics.empty(model.hmms)).accumulate(model.compiler.compile(network), model.mixtures, frames, [99])
        totals.append(np.add.reduceat(sums.moments, model.hmms.offsets[:-1]))
    assert totals[0][:, 0].sum() == pytest.approx(40, abs=1e-3)
    np.testing.assert_allclose(*totals, atol=1e-3)


def test_the_width_of_the_other_kind_of_processor(tmp_path):
    program = f"""
from unittest.mock import patch
import numba, pytest
numba.njit(lambda: 0)  # numba itself must see the real processor.
with patch("llvmlite.binding.get_host_cpu_features", lambda: {{"avx512f": {WIDTH == 24}}}):
    from syllakit.base.lanes import WIDTH
assert WIDTH != {WIDTH}
files = ["tests/acoustics/hmm/test_kernels.py", "tests/signal/features/test_spectrum.py"]
raise SystemExit(pytest.main(["-q", *files, "-k", "any_size"]))
"""
    done = python("-c", program, cwd=ROOT, env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)})
    assert done.returncode == 0, done.stdout + done.stderr
