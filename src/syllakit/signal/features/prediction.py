"""Linear prediction, plain and perceptual (HTK Book, 5.3 and 5.6)."""

import numpy as np

from syllakit.base.jit import lean_kernel
from syllakit.signal.features.mel import FLOOR

_TINY = 1e-20


def autocorrelation(frames: np.ndarray, order: int) -> np.ndarray:
    """Summed in order and in float32: at order 20, more exact sums differ from HTK's in the third digit."""
    sums = np.zeros((order + 1, len(frames)), np.float32)
    _add_products(np.ascontiguousarray(frames.T, np.float32), sums)
    return np.ascontiguousarray(sums.T, float)


@lean_kernel
def _add_products(samples: np.ndarray, sums: np.ndarray) -> None:
    """sums[lag] += samples[n] * samples[n + lag], over n. In both arrays a frame is a column."""
    for sample in range(len(samples)):
        for lag in range(min(len(sums), len(samples) - sample)):
            for frame in range(samples.shape[1]):
                sums[lag, frame] += samples[sample, frame] * samples[sample + lag, frame]


def auditory_autocorrelation(outputs: np.ndarray, centres: np.ndarray, power: float, order: int) -> np.ndarray:
    """The autocorrelation of a filter bank's outputs after equal loudness and compression."""
    square = centres**2
    loudness = (square / (square + 1.6e5)) ** 2 * (square + 1.44e6) / (square + 9.61e6)
    spectrum = np.pad((np.maximum(outputs, FLOOR) * loudness) ** power, ((0, 0), (1, 1)), mode="edge")
    points = spectrum.shape[1] - 1
    basis = np.cos(np.outer(np.arange(points + 1), np.arange(order + 1)) * np.pi / points) / points
    basis[[0, -1]] /= 2
    return spectrum @ basis


def predictor_cepstra(correlation: np.ndarray, count: int) -> np.ndarray:
    """Cepstra 0 to `count` of the all-pole model, where 0 is the log of the residual energy."""
    predictor, residual = levinson_durbin(correlation)
    cepstra = np.zeros((len(correlation), count + 1))
    cepstra[:, 0] = np.log(residual)
    _fill_cepstra(predictor, cepstra)
    return cepstra


@lean_kernel
def _fill_cepstra(predictors: np.ndarray, cepstra: np.ndarray) -> None:
    """c[n] = a[n] + the sum over k < n of k / n * c[k] * a[n - k], for n from 1 (Chen and Lin, eqs. 14 and 15).

    The predictors a and the cepstra c have a row for each frame.
    """
    order = predictors.shape[1] - 1
    for frame in range(len(cepstra)):
        predictor = predictors[frame]
        cepstrum = cepstra[frame]
        for n in range(1, len(cepstrum)):
            total = n * predictor[n] if n <= order else 0.0
            for k in range(max(n - order, 1), n):
                total += k * cepstrum[k] * predictor[n - k]
            cepstrum[n] = total / n


def levinson_durbin(correlation: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each frame's predictor, whose column k weighs the sample k steps back, and its residual energy."""
    predictors = np.zeros(correlation.shape)
    residuals = np.zeros(len(correlation))
    _raise_orders(np.ascontiguousarray(correlation, float), predictors, residuals)
    return predictors, residuals


@lean_kernel
def _raise_orders(correlation: np.ndarray, predictors: np.ndarray, residuals: np.ndarray) -> None:
    """Durbin's recursion, for each row r of `correlation`, into that row a of `predictors` and its residual E.

    At order i, the reflection is (r[i] - the sum of a[k] * r[i - k]) / E. It becomes a[i], each earlier a[k] loses
    reflection * a[i - k], and E shrinks by 1 - reflection^2.
    """
    for frame in range(len(correlation)):
        lags = correlation[frame]
        predictor = predictors[frame]
        residual = max(lags[0], _TINY)
        for order in range(1, len(lags)):
            unexplained = lags[order]
            for k in range(1, order):
                unexplained -= predictor[k] * lags[order - k]
            reflection = min(max(unexplained / residual, -1.0), 1.0)
            predictor[order] = reflection
            for k in range(1, order // 2 + 1):
                near, far = predictor[k], predictor[order - k]
                predictor[k] = near - reflection * far
                predictor[order - k] = far - reflection * near
            residual = max(residual * (1 - reflection**2), _TINY)
        residuals[frame] = residual
