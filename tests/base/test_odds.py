import numpy as np
from scipy.special import expit, logit

from syllakit.base.odds import log_odds, probability


def test_they_agree_with_scipy_even_at_the_extremes():
    odds = np.array([-np.inf, -1000, -30, -0.5, 0, 2, 1000, np.inf])
    np.testing.assert_allclose(probability(odds), expit(odds))
    chances = [0, 1e-20, 0.3, 0.5, 1]
    np.testing.assert_allclose([log_odds(chance) for chance in chances], logit(chances), atol=1e-15)
