"""Linear prediction, plain and perceptual (HTK Book, 5.3 and 5.6)."""

import numpy as np

from syllakit.features.mel import FLOOR
from syllakit.jit import kernel

_TINY = 1e-20


@kernel
def autocorrelation(frames: np.ndarray, order: int) -> np.ndarray:
    """Summed in order and in float32: at order 20, more exact sums differ from HTK's in the third digit."""
    sums = np.zeros((len(frames), order + 1), np.float32)
    for frame in range(len(frames)):
        row, total = frames[frame], sums[frame]
        for sample in range(len(row)):
            ahead = row[sample:]
            for lag in range(min(order + 1, len(ahead))):
                total[lag] += ahead[0] * ahead[lag]
    return sums.astype(np.float64)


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
    predictor = np.pad(predictor, ((0, 0), (0, count)))  # It is zero beyond its order.
    cepstra = np.zeros((len(correlation), count + 1))
    cepstra[:, 0] = np.log(residual)
    for n in range(1, count + 1):  # Chen and Lin, eqs. 14 and 15.
        earlier = np.arange(1, n)
        cepstra[:, n] = predictor[:, n] + (cepstra[:, earlier] * predictor[:, n - earlier]) @ (earlier / n)
    return cepstra


def levinson_durbin(correlation: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    predictor = np.zeros_like(correlation)  # Column k weighs the sample k steps back.
    residual = np.maximum(correlation[:, 0], _TINY)
    for order in range(1, correlation.shape[1]):
        explained = np.einsum("ij,ij->i", predictor[:, 1:order], correlation[:, order - 1 : 0 : -1])
        reflection = ((correlation[:, order] - explained) / residual).clip(-1, 1)
        predictor[:, 1:order] -= reflection[:, None] * predictor[:, order - 1 : 0 : -1]
        predictor[:, order] = reflection
        residual = np.maximum(residual * (1 - reflection**2), _TINY)
    return predictor, residual
