import numpy as np
import pytest
from scipy.stats import gamma

from syllakit.acoustics.hmm.duration import duration_scores, fit_durations, read_durations, write_durations
from tests.helpers import random_hmms


def test_the_fit_recovers_a_known_gamma(tmp_path):
    hmms, lengths = random_hmms(0), np.rint(np.random.default_rng(0).gamma(9, 2, 20000)).astype(int)
    gammas = fit_durations(hmms, [np.column_stack([np.full(len(lengths), 3), lengths]), np.array([[1, 500]])])
    np.testing.assert_allclose(gammas[3], [9, 0.5], rtol=0.05)
    assert not gammas[:3].any()  # Silence.
    assert (gammas[4:] > 0).all()  # Unseen states.
    write_durations(tmp_path / "d", hmms, gammas)
    np.testing.assert_allclose(read_durations(tmp_path / "d", hmms), gammas, rtol=1e-5)


@pytest.mark.parametrize(("shape", "rate"), [(0.7, 0.3), (4, 1), (20, 2)])
@pytest.mark.parametrize("frames", [1, 2, 7, 40])
def test_a_stay_scores_the_weighted_log_density_less_its_mean(shape, rate, frames):
    (table,) = duration_scores(np.array([[shape, rate]]), 2.0)
    total = table[: frames - 1, 0].sum() + table[frames - 1, 1]
    lengths = gamma(shape, scale=1 / rate)
    assert total == pytest.approx(2 * (lengths.logpdf(frames) + lengths.entropy()), abs=1e-3)
