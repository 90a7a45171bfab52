"""An encoder's outputs as further inputs of the network: whitened, cut down, and moved back by the encoder's lag."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from syllakit.acoustics.neural.encoder import MAX_LAG_FRAMES, Encoder, EncoderStream
from syllakit.acoustics.neural.inputs import ANALYSED_VALUES, STACK

_VALUES = 128  # The most that the network hears.
_WHITENING_FLOOR = 0.1  # Of the mean variance. The weakest directions are mostly noise of rounding.
_LAG_STEP = 2  # Frames.


class EncoderInputs(NamedTuple):
    """What a network keeps about its encoder."""

    name: str  # For messages.
    fingerprint: np.ndarray
    frames_per_output: int
    lag: int  # Frames by which the encoder tells of a sound after it happens.
    mean: np.ndarray
    projection: np.ndarray

    def rows_at(self, frames: np.ndarray) -> np.ndarray:
        """The encoder's output that tells most about each frame."""
        return (frames + self.lag) // self.frames_per_output

    def project(self, outputs: np.ndarray) -> np.ndarray:
        return (outputs - self.mean) @ self.projection

    def at_frames(self, outputs: np.ndarray, frames: np.ndarray) -> np.ndarray:
        """From a whole recording's outputs."""
        return self.project(outputs).take(self.rows_at(frames), axis=0, mode="clip")


def encoded_path(inputs: Path) -> Path:
    """Where the encoder's outputs are stored, for the recording whose own inputs are in that file."""
    return inputs.parent / "encoder" / inputs.name


def fit_inputs(encoder: Encoder, name: str, samples: Sequence[tuple[np.ndarray, np.ndarray]]) -> EncoderInputs:
    """From some utterances, each with its outputs and each frame's aligned state.

    The lag is that at which a linear map of the outputs explains most of the states.
    """
    outputs = np.concatenate([each for each, _ in samples])
    variances, directions = np.linalg.eigh(np.cov(outputs.T))
    strongest = variances[-_VALUES:]
    projection = directions[:, -_VALUES:] / np.sqrt(strongest + _WHITENING_FLOOR * strongest.mean() + 1e-12)
    inputs = EncoderInputs(
        name,
        encoder.fingerprint,
        encoder.frames_per_output,
        lag=0,
        mean=outputs.mean(axis=0),
        projection=projection.astype(np.float32),
    )
    choices = [inputs._replace(lag=lag) for lag in range(0, MAX_LAG_FRAMES + 1, _LAG_STEP)]
    return max(choices, key=lambda choice: _separation(choice, samples))


def _separation(inputs: EncoderInputs, samples: Sequence[tuple[np.ndarray, np.ndarray]]) -> float:
    """The spread of the states' mean inputs. As the inputs are white, that is what a linear map explains."""
    sums = np.zeros((1 + max(states.max() for _, states in samples), inputs.projection.shape[1]))
    counts = np.ones(len(sums))
    for outputs, states in samples:
        frames = np.arange(0, len(states), STACK)
        np.add.at(sums, states[frames], inputs.at_frames(outputs, frames))
        np.add.at(counts, states[frames], 1)
    return float((sums**2 / counts[:, None]).sum())


class Joiner:
    """Puts the encoder's values beside a stream's analysed frames, which wait for them."""

    def __init__(self, encoder: Encoder, inputs: EncoderInputs) -> None:
        self._stream = EncoderStream(encoder)
        self._inputs = inputs
        self._waiting = np.empty((0, ANALYSED_VALUES), np.float32)
        self._values = np.empty((0, inputs.projection.shape[1]), np.float32)
        # How many of each have gone before those that are kept.
        self._first_frame = 0
        self._first_row = 0

    def feed(self, own: np.ndarray, samples: np.ndarray, *, last: bool) -> np.ndarray:
        """From further `samples` and their `own` analysed frames, the frames that now have the encoder's values."""
        inputs = self._inputs
        outputs = self._stream.feed(samples)
        self._waiting = np.concatenate([self._waiting, own])
        frames = self._first_frame + np.arange(len(self._waiting))
        if last:
            outputs = np.concatenate([outputs, self._stream.flush(self._first_frame + len(frames) + inputs.lag)])
        self._values = np.concatenate([self._values, inputs.project(outputs)])
        rows = inputs.rows_at(frames) - self._first_row
        rows = rows[rows < len(self._values)]
        joined = np.hstack([self._waiting[: len(rows)], self._values[rows]])
        passed = rows.max(initial=0)
        self._waiting = self._waiting[len(rows) :]
        self._first_frame += len(rows)
        self._values = self._values[passed:]
        self._first_row += passed
        return joined
