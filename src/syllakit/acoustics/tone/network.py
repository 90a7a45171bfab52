"""The 20-100-5 tanh network, and its training by Rprop (Chung, 4.3)."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import NamedTuple

import numpy as np

from syllakit.acoustics.tone.features import FEATURE_COUNT
from syllakit.base.io.arrays import read_arrays, write_arrays
from syllakit.errors import bad_file

TONES = 5
_CLIP = 4.0  # Standard deviations: a wild slope must not saturate the hidden layer.
_MIN_PROBABILITY = 0.01
_BLOCK = 2048
_FIRST_STEP, _MIN_STEP, _MAX_STEP, _GROWTH, _SHRINKAGE = 0.01, 1e-6, 1.0, 1.2, 0.5
_CHECK_EVERY, _PATIENCE = 10, 10

Examples = tuple[np.ndarray, np.ndarray]  # Features, and tones from 1 to 5.


class ToneNetwork(NamedTuple):
    mean: np.ndarray
    scale: np.ndarray
    hidden_weights: np.ndarray
    hidden_bias: np.ndarray
    output_weights: np.ndarray
    output_bias: np.ndarray

    def standardise(self, features: np.ndarray) -> np.ndarray:
        return ((features - self.mean) / self.scale).clip(-_CLIP, _CLIP)

    def layers(self, inputs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        hidden = inputs @ self.hidden_weights
        np.tanh(np.add(hidden, self.hidden_bias, out=hidden), out=hidden)  # Eq. 4.2.
        return hidden, np.tanh(hidden @ self.output_weights + self.output_bias)  # Eq. 4.3.

    def probabilities(self, features: np.ndarray) -> np.ndarray:
        """Trained towards -1 and 1 by least squares, an output y estimates 2p - 1."""
        estimates = np.maximum((self.layers(self.standardise(features))[1] + 1) / 2, _MIN_PROBABILITY)
        return estimates / estimates.sum(axis=1, keepdims=True)

    def save(self, path: Path) -> None:
        write_arrays(path, self._asdict())

    @classmethod
    def load(cls, path: Path) -> "ToneNetwork":
        arrays = read_arrays(path, cls._fields)
        network, hidden = cls(*(arrays[name] for name in cls._fields)), arrays["hidden_bias"].size
        shapes = [(FEATURE_COUNT,)] * 2 + [(FEATURE_COUNT, hidden), (hidden,), (hidden, TONES), (TONES,)]
        if [array.shape for array in network] != shapes:
            raise bad_file(path, "is not a tone network; copy the whole model again")
        return network


def squared_error(network: ToneNetwork, inputs: np.ndarray, tones: np.ndarray) -> float:
    return float(np.mean((network.layers(inputs)[1] - _targets(tones)) ** 2))


def gradients(network: ToneNetwork, inputs: np.ndarray, tones: np.ndarray, run: Callable = map) -> list[np.ndarray]:
    """Of half the summed squared error, for the network's four trained arrays. `run` maps over blocks, in order."""

    def of_block(start: int) -> list[np.ndarray]:
        block = inputs[start : start + _BLOCK]
        hidden, outputs = network.layers(block)
        at_output = (outputs - _targets(tones[start : start + _BLOCK])) * (1 - outputs**2)
        at_hidden, ones = at_output @ network.output_weights.T, np.ones(len(block), block.dtype)
        to_output = hidden.T @ at_output
        at_hidden *= np.subtract(1, np.square(hidden, out=hidden), out=hidden)
        return [block.T @ at_hidden, ones @ at_hidden, to_output, ones @ at_output]

    return [np.sum(parts, axis=0) for parts in zip(*run(of_block, range(0, len(inputs), _BLOCK)), strict=True)]


def _targets(tones: np.ndarray) -> np.ndarray:
    return (2 * np.eye(TONES, dtype=np.float32) - 1)[tones - 1]


def train_network(
    train: Examples,
    dev: Examples,
    *,
    hidden: int,
    iterations: int,
    goal: float,
    progress: Callable[[range], Iterable[int]] = iter,
    run: Callable = map,
) -> ToneNetwork:
    """Stop after `iterations`, at the mean squared error `goal`, or when `dev` no longer gains."""
    random, (features, tones) = np.random.default_rng(0), train
    arrays = [
        features.mean(axis=0),
        np.maximum(features.std(axis=0), 1e-3),
        random.normal(0, FEATURE_COUNT**-0.5, (FEATURE_COUNT, hidden)),
        random.normal(0, 0.5, hidden),
        random.normal(0, 0.1 * hidden**-0.5, (hidden, TONES)),
        np.zeros(TONES),
    ]
    network = best = ToneNetwork(*(array.astype(np.float32) for array in arrays))
    inputs, dev_inputs = network.standardise(features), network.standardise(dev[0])
    steps = [np.full_like(array, _FIRST_STEP) for array in network[2:]]
    signs = [np.zeros_like(array) for array in network[2:]]
    errors: list[float] = []
    for iteration in progress(range(1, iterations + 1)):
        for array, step, sign, gradient in zip(
            network[2:], steps, signs, gradients(network, inputs, tones, run), strict=True
        ):
            agreement = np.sign(gradient) * sign
            step *= np.where(agreement > 0, _GROWTH, np.where(agreement < 0, _SHRINKAGE, 1))
            step.clip(_MIN_STEP, _MAX_STEP, out=step)
            sign[:] = np.sign(gradient) * (agreement >= 0)  # After an overshoot, wait one iteration.
            array -= sign * step
        if iteration % _CHECK_EVERY == 0:
            errors.append(squared_error(network, dev_inputs, dev[1]))
            if errors[-1] == min(errors):
                best = ToneNetwork(*(array.copy() for array in network))
            if len(errors) - 1 - np.argmin(errors) >= _PATIENCE or squared_error(network, inputs, tones) <= goal:
                break
    return best if errors else network
