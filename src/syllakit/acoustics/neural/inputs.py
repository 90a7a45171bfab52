"""What the network hears: filter-bank and pitch values, normalised by the past alone or after a preview.

The constants here are part of a stored network's format.
"""

import numpy as np

from syllakit.base.htk.kinds import Kind
from syllakit.base.jit import lean_kernel
from syllakit.signal.audio.samples import Audio
from syllakit.signal.features.frontend import analyse_frames
from syllakit.signal.features.options import FeatureOptions
from syllakit.signal.pitch.online import OnlinePitch

RATE = 16000
SHIFT = 160  # Samples from one frame to the next.
CHANNELS = 40
# An analysed frame has the log output of each channel, and then these two columns.
PITCH = CHANNELS  # log2 F0.
PERIODICITY = CHANNELS + 1
ANALYSED_VALUES = CHANNELS + 2
PITCH_VALUES = 4  # That take the place of those two in a normalised frame.
STACK = 3  # The network takes frames three at a time.
STEP_SECONDS = STACK * SHIFT / RATE
_PITCH_WINDOW = 768
_WINDOW = 400
_LEAD = 128  # Zeros before the first sample, which centre the frames where the HMMs' are.
_BANK = FeatureOptions(Kind("FBANK"), numchans=CHANNELS, lofreq=40, hifreq=7600, zmeansource=True)
_MEL = np.linspace(0.055, 2.473, CHANNELS + 2)[1:-1]  # The channels' centres, as log(1 + f / 700).
# What is left of the past after one frame.
_LEVEL_MEMORY = 0.99
_SHAPE_MEMORY = 0.997
_PITCH_MEMORY = 0.995
_SHAPE_PRIOR = 30.0  # Loud frames: the first syllable must not be normalised by its own spectrum.
_DEPTH = 7.0  # Below the level, all is silence, digital or not.
_PREVIEW_FRAMES = 1000
_PREVIEW_DEPTH = 2.0  # A preview ends with the last frame that is so near the loudest.


class Analyser:
    """From samples at RATE to rows of log filter outputs, log2 F0 and periodicity."""

    def __init__(self) -> None:
        self._pending = np.zeros(_LEAD, np.float32)
        self._pitch = OnlinePitch(RATE)

    def feed(self, samples: np.ndarray, *, last: bool = False) -> np.ndarray:
        """The frames that these further samples complete."""
        padding = np.zeros(_LEAD if last else 0)
        self._pending = np.concatenate([self._pending, samples, padding], dtype=np.float32)
        if len(self._pending) < _PITCH_WINDOW:
            return np.empty((0, ANALYSED_VALUES), np.float32)
        frames = np.lib.stride_tricks.sliding_window_view(self._pending, _PITCH_WINDOW)[::SHIFT]
        self._pending = self._pending[len(frames) * SHIFT :]
        centres = frames[:, (_PITCH_WINDOW - _WINDOW) // 2 :][:, :_WINDOW]
        return np.hstack([analyse_frames(centres, RATE, _BANK), self._pitch.track(frames)], dtype=np.float32)


def analyse(audio: Audio) -> np.ndarray:
    """A whole recording's frames, each of ANALYSED_VALUES."""
    analyser = Analyser()
    samples = audio.at_rate(RATE).samples
    blocks = [analyser.feed(samples[start : start + 2 * RATE]) for start in range(0, len(samples), 2 * RATE)]
    return np.concatenate([*blocks, analyser.feed(samples[:0], last=True)])


def warp_spectrum(analysed: np.ndarray, warp: float) -> np.ndarray:
    """As from a vocal tract whose formants are exp(`warp`) times as high."""
    sources = np.interp(np.log1p(np.expm1(_MEL) * np.exp(-warp)), _MEL, np.arange(CHANNELS))
    mixing = np.maximum(1 - np.abs(np.arange(CHANNELS)[:, None] - sources), 0).astype(np.float32)
    return np.hstack([analysed[:, :CHANNELS] @ mixing, analysed[:, CHANNELS:]])


class Normaliser:
    """Takes out the running level, spectral shape and pitch, each weighted towards the loud frames."""

    def __init__(self) -> None:
        self._shape = np.zeros(CHANNELS)
        self._past: tuple[float, ...] = (0.0,) * 7

    def feed(self, analysed: np.ndarray) -> np.ndarray:
        """For each further frame, its CHANNELS and its PITCH_VALUES."""
        inputs = np.empty((len(analysed), CHANNELS + PITCH_VALUES), np.float32)
        self._past = _normalise(np.ascontiguousarray(analysed), self._shape, self._past, inputs)
        return inputs

    def preview(self, analysed: np.ndarray) -> None:
        """Hear a whole recording's opening speech first. Otherwise the noise before it is raised to its level."""
        levels = analysed[:_PREVIEW_FRAMES, :CHANNELS].mean(axis=1)
        if len(levels):
            self.feed(analysed[: np.flatnonzero(levels >= levels.max() - _PREVIEW_DEPTH)[-1] + 1])


@lean_kernel
def _normalise(
    analysed: np.ndarray, shape: np.ndarray, past: tuple[float, ...], inputs: np.ndarray
) -> tuple[float, ...]:
    """Write a row of `inputs` for each row of `analysed`. `shape` is updated, and the new `past` is returned.

    Each running mean is a sum over a weight: sum = memory * sum + w * value, and weight = memory * weight + w,
    where w is the frame's amplitude. `shape` has those sums for the channels, and `past` the others.
    """
    level_sum, level_weight, shape_weight, peak, pitch_sum, pitch_weight, last_pitch = past
    for frame in range(len(analysed)):
        total = 0.0
        for channel in range(CHANNELS):
            total += analysed[frame, channel]
        own_level = total / CHANNELS
        weight = np.exp(own_level)
        level_sum = _LEVEL_MEMORY * level_sum + weight * own_level
        level_weight = _LEVEL_MEMORY * level_weight + weight
        level = level_sum / level_weight

        shape_weight = _SHAPE_MEMORY * shape_weight + weight
        peak = max(_SHAPE_MEMORY * peak, weight)
        weight_with_prior = shape_weight + _SHAPE_PRIOR * peak / 3
        for channel in range(CHANNELS):
            value = analysed[frame, channel]
            shape[channel] = _SHAPE_MEMORY * shape[channel] + weight * (value - own_level)
            inputs[frame, channel] = max(value - level - shape[channel] / weight_with_prior, -_DEPTH) / 1.5 + 1

        pitch = analysed[frame, PITCH]
        periodicity = analysed[frame, PERIODICITY]
        weight *= periodicity**4 + 1e-6
        pitch_sum = _PITCH_MEMORY * pitch_sum + weight * pitch
        pitch_weight = _PITCH_MEMORY * pitch_weight + weight
        height = min(max(pitch - pitch_sum / pitch_weight, -1.0), 1.0)
        slope = min(max(pitch - last_pitch, -0.08), 0.08)
        trust = min(3 * periodicity, 1.0) ** 2
        inputs[frame, CHANNELS] = 5 * periodicity - 1.5
        inputs[frame, CHANNELS + 1] = 5 * height * trust
        inputs[frame, CHANNELS + 2] = 40 * slope * trust
        inputs[frame, CHANNELS + 3] = 2 * (pitch - 7.2) * trust
        last_pitch = pitch
    return level_sum, level_weight, shape_weight, peak, pitch_sum, pitch_weight, last_pitch
