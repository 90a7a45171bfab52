"""The 20-100-5 tanh network, and its training by Rprop (Chung, 4.3)."""

from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from syllakit.acoustics.tone.features import FEATURE_COUNT
from syllakit.base.io.arrays import read_arrays, write_arrays
from syllakit.errors import bad_file

TONES = 5
_CLIP = 4.0  # Standard deviations: a wild slope must not saturate the hidden layer.
_MIN_PROBABILITY = 0.01
_BLOCK = 768  # Examples whose hidden layer stays in the processor's cache.
_FIRST_STEP = 0.01
_MIN_STEP = 1e-6
_MAX_STEP = 1.0
_GROWTH = 1.2
_SHRINKAGE = 0.5
_CHECK_EVERY = 10  # Iterations.
_PATIENCE = 10  # Checks.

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

    def outputs(self, inputs: np.ndarray) -> np.ndarray:
        """From examples by standardised features, to examples by tones."""
        hidden = np.tanh(inputs @ self.hidden_weights + self.hidden_bias)  # Eq. 4.2.
        return np.tanh(hidden @ self.output_weights + self.output_bias)  # Eq. 4.3.

    def probabilities(self, features: np.ndarray) -> np.ndarray:
        """Trained towards -1 and 1 by least squares, an output y estimates 2p - 1."""
        estimates = np.maximum((self.outputs(self.standardise(features)) + 1) / 2, _MIN_PROBABILITY)
        return estimates / estimates.sum(axis=1, keepdims=True)

    def save(self, path: Path) -> None:
        write_arrays(path, self._asdict())

    @classmethod
    def load(cls, path: Path) -> "ToneNetwork":
        arrays = read_arrays(path, cls._fields)
        network = cls(*(arrays[name] for name in cls._fields))
        hidden = network.hidden_bias.size
        shapes = [(FEATURE_COUNT,)] * 2 + [(FEATURE_COUNT, hidden), (hidden,), (hidden, TONES), (TONES,)]
        if [array.shape for array in network] != shapes:
            raise bad_file(path, "is not a tone network; copy the whole model again")
        return network


class Block(NamedTuple):
    """Some examples, each as a column, which makes the products with the five outputs quick."""

    inputs: np.ndarray  # With a last row of ones, for the bias.
    targets: np.ndarray


def in_blocks(inputs: np.ndarray, tones: np.ndarray) -> list[Block]:
    inputs = np.column_stack([inputs, np.ones(len(inputs), inputs.dtype)])
    parts = [slice(start, start + _BLOCK) for start in range(0, len(inputs), _BLOCK)]
    return [Block(inputs[part].T.copy(), _targets(tones[part]).T.copy()) for part in parts]


def squared_error(network: ToneNetwork, inputs: np.ndarray, tones: np.ndarray) -> float:
    return float(np.mean((network.outputs(inputs) - _targets(tones)) ** 2))


def gradients(network: ToneNetwork, blocks: Sequence[Block], run: Callable = map) -> tuple[float, list[np.ndarray]]:
    """The mean squared error, and the gradients of half the summed one for the network's four trained arrays.

    `run` maps over the blocks, in order.
    """
    to_hidden = np.vstack([network.hidden_weights, network.hidden_bias]).T.copy()
    to_output = network.output_weights.T.copy()

    def of_block(block: Block) -> tuple[np.ndarray, ...]:
        hidden = to_hidden @ block.inputs
        np.tanh(hidden, out=hidden)
        outputs = np.tanh(to_output @ hidden + network.output_bias[:, None])
        errors = outputs - block.targets
        at_output = errors * (1 - outputs**2)
        of_output_weights = hidden @ at_output.T
        at_hidden = network.output_weights @ at_output
        at_hidden *= np.subtract(1, np.square(hidden, out=hidden), out=hidden)
        return np.vdot(errors, errors), block.inputs @ at_hidden.T, of_output_weights, at_output.sum(axis=1)

    error, of_hidden, *of_output = (np.sum(parts, axis=0) for parts in zip(*run(of_block, blocks), strict=True))
    return float(error) / sum(block.targets.size for block in blocks), [of_hidden[:-1], of_hidden[-1], *of_output]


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
    random = np.random.default_rng(0)
    features, tones = train
    dev_features, dev_tones = dev
    arrays = [
        features.mean(axis=0),
        np.maximum(features.std(axis=0), 1e-3),
        random.normal(0, FEATURE_COUNT**-0.5, (FEATURE_COUNT, hidden)),
        random.normal(0, 0.5, hidden),
        random.normal(0, 0.1 * hidden**-0.5, (hidden, TONES)),
        np.zeros(TONES),
    ]
    network = ToneNetwork(*(array.astype(np.float32) for array in arrays))
    best = network
    blocks = in_blocks(network.standardise(features), tones)
    dev_inputs = network.standardise(dev_features)
    trained = network[2:]
    steps = [np.full_like(array, _FIRST_STEP) for array in trained]
    signs = [np.zeros_like(array) for array in trained]
    dev_errors: list[float] = []
    for iteration in progress(range(1, iterations + 1)):
        error, slopes = gradients(network, blocks, run)
        for array, step, sign, slope in zip(trained, steps, signs, slopes, strict=True):
            _rprop(array, step, sign, slope)
        if iteration % _CHECK_EVERY == 0:
            dev_errors.append(squared_error(network, dev_inputs, dev_tones))
            checks_since_best = len(dev_errors) - 1 - np.argmin(dev_errors)
            if checks_since_best == 0:
                best = ToneNetwork(*(array.copy() for array in network))
            if checks_since_best >= _PATIENCE or error <= goal:
                break
    return best


def _rprop(weights: np.ndarray, step: np.ndarray, sign: np.ndarray, gradient: np.ndarray) -> None:
    """One update, in place. Each weight's step grows while its gradient keeps its sign, and shrinks when that turns."""
    agreement = np.sign(gradient) * sign
    step *= np.where(agreement > 0, _GROWTH, np.where(agreement < 0, _SHRINKAGE, 1))
    step.clip(_MIN_STEP, _MAX_STEP, out=step)
    sign[:] = np.sign(gradient) * (agreement >= 0)  # After an overshoot, wait one iteration.
    weights -= sign * step
