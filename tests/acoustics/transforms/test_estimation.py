from dataclasses import replace

import numpy as np
import pytest
from scipy.linalg import block_diag, eigh
from scipy.optimize import minimize
from scipy.stats import norm

from syllakit.acoustics.hmm.gaussians import pack, score_states
from syllakit.acoustics.transforms.affine import Affine
from syllakit.acoustics.transforms.fmllr import FmllrStatistics, estimate_fmllr
from syllakit.acoustics.transforms.lda import LdaStatistics, estimate_lda
from syllakit.acoustics.transforms.mllr import estimate_mllr
from syllakit.acoustics.transforms.mllt import MlltStatistics, estimate_mllt
from syllakit.acoustics.transforms.posteriors import gaussian_posteriors
from syllakit.acoustics.transforms.splicing import SpliceStream, splice
from syllakit.errors import SyllakitError
from tests.helpers import random_hmms

SIZE = 4
HMMS = random_hmms(0, {"a": 20}, SIZE)
MIXTURES = pack(HMMS)


def speak(count, seed=0):
    """Frames drawn from the model, and their states."""
    random = np.random.default_rng(seed)
    gaussians = random.choice(len(HMMS.weights), count, p=HMMS.weights.astype(float) / HMMS.weights.sum(dtype=float))
    frames = random.normal(HMMS.means[gaussians], np.sqrt(HMMS.variances[gaussians]))
    return frames.astype(np.float32), HMMS.owners[gaussians]


def log_likelihood(hmms, frames, states):
    return score_states(pack(hmms), frames)[np.arange(len(frames)), states].mean()


def fmllr_statistics(frames, states, transform=None):
    statistics = FmllrStatistics.empty(SIZE)
    adapted = transform.apply(frames) if transform else frames
    statistics.accumulate(MIXTURES, frames, gaussian_posteriors(MIXTURES, adapted, states))
    return statistics


def test_splicing_repeats_the_edges():
    assert splice(np.array([[1, 2], [3, 4], [5, 6]]), 1).tolist() == [
        [1, 2, 1, 2, 3, 4],
        [1, 2, 3, 4, 5, 6],
        [3, 4, 5, 6, 5, 6],
    ]


@pytest.mark.parametrize("seed", range(20))
def test_splicing_in_blocks_gives_the_same_rows(seed):
    random = np.random.default_rng(seed)
    frames = random.normal(size=(random.integers(0, 15), 2))
    context = random.integers(0, 4)
    blocks = np.split(frames, np.sort(random.integers(0, len(frames) + 1, 5)))
    stream = SpliceStream(context)
    rows = [stream.feed(block, last=block is blocks[-1]) for block in blocks]
    np.testing.assert_array_equal(np.concatenate(rows), splice(frames, context))


def test_posteriors_follow_bayes_rule_and_the_weights():
    frames, states = speak(200)
    weights = np.arange(200) % 3 / 2
    joint = HMMS.weights * norm.pdf(frames[:, None], HMMS.means, np.sqrt(HMMS.variances)).prod(axis=2)
    joint *= HMMS.owners == states[:, None]
    wanted = weights[:, None] * joint / joint.sum(axis=1, keepdims=True)
    np.testing.assert_allclose(gaussian_posteriors(MIXTURES, frames, states, weights).toarray(), wanted, atol=2e-3)


def test_lda_solves_the_generalised_eigenproblem():
    frames, states = speak(3000)
    frames = frames @ np.random.default_rng(1).normal(size=(SIZE, SIZE)) + 5
    statistics, other = LdaStatistics.empty(50, SIZE), LdaStatistics.empty(50, SIZE)
    statistics.accumulate(frames[:1000], states[:1000])
    other.accumulate(frames[1000:], states[1000:])
    statistics.add(other)
    lda = estimate_lda(statistics, 2)

    centres = np.array([frames[states == state].mean(axis=0) for state in states])
    directions = eigh(np.cov(centres.T, bias=True), np.cov((frames - centres).T, bias=True))[1]
    np.testing.assert_allclose(abs(lda.matrix), abs(directions.T[::-1][:2]), rtol=1e-6)
    np.testing.assert_allclose(lda.apply(frames).mean(axis=0), 0, atol=1e-4)


def test_lda_passes_over_values_that_repeat_others():
    frames, states = speak(1000)
    statistics = LdaStatistics.empty(HMMS.state_count, 2 * SIZE)
    statistics.accumulate(np.hstack([frames, 2 * frames]), states)
    assert abs(estimate_lda(statistics, SIZE).matrix).max() < 1
    with pytest.raises(SyllakitError, match="vary in 4 directions"):
        estimate_lda(statistics, SIZE + 1)


def test_mllt_raises_the_likelihood_and_finds_the_hidden_axes():
    frames, states = speak(30000)
    mixing = Affine(np.eye(SIZE) + np.random.default_rng(2).normal(0, 0.25, (SIZE, SIZE)), np.zeros(SIZE))
    hmms = replace(HMMS, means=mixing.apply(HMMS.means))
    total = mixing
    likelihoods = []
    for _ in range(6):
        heard = total.apply(frames)
        likelihoods.append(log_likelihood(hmms, heard, states) + total.log_determinant)
        statistics = MlltStatistics.empty(hmms)
        for part in np.array_split(np.arange(len(frames)), 2):
            job = MlltStatistics.empty(hmms)
            job.accumulate(pack(hmms), heard[part], gaussian_posteriors(pack(hmms), heard[part], states[part]))
            statistics.add(job)
        step = estimate_mllt(statistics, hmms)
        total = total.then(step)
        hmms = replace(hmms, means=step.apply(hmms.means))
    assert (np.diff(likelihoods) > -1e-5).all() and likelihoods[-1] > likelihoods[0] + 0.1
    np.testing.assert_allclose(total.matrix, np.eye(SIZE), atol=0.06)


@pytest.mark.parametrize("block_size", [None, 2, 1])
def test_fmllr_undoes_a_known_distortion(block_size):
    random = np.random.default_rng(3)
    size = block_size or SIZE
    blocks = [np.eye(size) + random.normal(0, 0.25, (size, size)) for _ in range(SIZE // size)]
    distortion = Affine(block_diag(*blocks), random.normal(0, 1, SIZE))
    frames, states = speak(20000)
    heard = distortion.apply(frames)
    transform = None
    for _ in range(6):
        transform = estimate_fmllr(fmllr_statistics(heard, states, transform), block_size=block_size)
    np.testing.assert_allclose(distortion.then(transform).extended, Affine.identity(SIZE).extended, atol=0.04)
    assert not transform.matrix[distortion.matrix == 0].any()


def test_fmllr_reaches_the_optimum_that_a_general_search_finds():
    frames, states = speak(300)
    frames = frames * 1.4 + 0.5
    posteriors = gaussian_posteriors(MIXTURES, frames, states).toarray()

    def cost(values):
        transform = Affine.from_extended(values.reshape(SIZE, -1))
        adapted = frames @ transform.matrix.T + transform.bias
        distances = ((adapted[:, None] - HMMS.means) ** 2 / HMMS.variances).sum(axis=2)
        return (posteriors * distances).sum() / 2 / len(frames) - transform.log_determinant

    unchanged = Affine.identity(SIZE).extended.ravel()
    best = minimize(cost, unchanged)
    statistics = fmllr_statistics(frames[:100], states[:100])
    statistics.add(fmllr_statistics(frames[100:], states[100:]))
    transform = estimate_fmllr(statistics, prior=0)
    np.testing.assert_allclose(transform.extended.ravel(), best.x, atol=0.01)
    assert statistics.gain(transform) == pytest.approx(cost(unchanged) - best.fun, abs=1e-3)


def test_little_speech_changes_little():
    frames, states = speak(12)
    statistics = fmllr_statistics(frames, states)
    unchanged = Affine.identity(SIZE).extended
    np.testing.assert_array_equal(estimate_fmllr(statistics).extended, unchanged)
    assert abs(estimate_fmllr(statistics, min_frames=0).extended - unchanged).max() < 0.1
    assert abs(estimate_fmllr(statistics, min_frames=0, prior=0).extended - unchanged).max() > 0.2
    one_frame_over_and_over = fmllr_statistics(frames[[0] * 300], states[[0] * 300])
    assert np.isfinite(estimate_fmllr(one_frame_over_and_over).extended).all()


def test_mllr_is_a_weighted_least_squares_fit_for_each_dimension():
    random = np.random.default_rng(4)
    occupancy = random.uniform(1, 50, (len(HMMS.means), 1))
    centres = random.normal(HMMS.means * 0.7 + 1)
    transform = estimate_mllr(HMMS.means, HMMS.variances, occupancy, occupancy * centres, prior=0)
    for row in range(SIZE):
        scale = np.sqrt(occupancy / HMMS.variances[:, [row]])
        known = np.column_stack([np.ones(len(centres)), HMMS.means])
        wanted = np.linalg.lstsq(scale * known, scale * centres[:, [row]], rcond=None)[0]
        np.testing.assert_allclose(transform.extended[row], wanted[:, 0], atol=1e-5)
