import numpy as np
import pytest
from scipy.linalg import solve_toeplitz

from syllakit.signal.features.prediction import autocorrelation, levinson_durbin
from syllakit.signal.features.spectrum import fft_size, powers


@pytest.mark.parametrize(("count", "window"), [(0, 8), (1, 1), (3, 2), (49, 5), (100, 400), (24, 512), (7, 1100)])
def test_powers_equal_numpy_s_at_any_size(count, window):
    frames = np.random.default_rng(count).normal(0, 1000, (count, window)).astype(np.float32)
    expected = np.abs(np.fft.rfft(frames.astype(float), fft_size(window))) ** 2
    np.testing.assert_allclose(powers(frames), expected, atol=1e-6 * expected.max(initial=0))


@pytest.mark.parametrize("order", [1, 2, 7, 20])
def test_the_predictor_solves_the_normal_equations(order):
    frames = np.random.default_rng(order).normal(0, 1, (5, 60)).astype(np.float32)
    lags = autocorrelation(frames, order)
    for frame, own, predictor, residual in zip(frames, lags, *levinson_durbin(lags), strict=True):
        np.testing.assert_allclose(own, np.correlate(frame, frame, "full")[59 : 60 + order], atol=1e-4)
        np.testing.assert_allclose(predictor[1:], solve_toeplitz(own[:-1], own[1:]), atol=1e-9)
        assert residual == pytest.approx(own[0] - predictor[1:] @ own[1:])
