"""What the network hears: filter-bank and pitch values, normalised by the past alone or after a preview.

The constants here are part of a stored network's format.
"""

import numpy as np

from syllakit.base.htk.kinds import Kind
from syllakit.base.jit import kernel
from syllakit.signal.audio.samples import Audio
from syllakit.signal.features.frontend import analyse_frames
from syllakit.signal.features.options import FeatureOptions
from syllakit.signal.pitch.online import OnlinePitch

RATE, SHIFT, CHANNELS, PITCH_VALUES = 16000, 160, 40, 4
ANALYSED_VALUES = CHANNELS + 2  # Of a frame, before it is normalised.
STACK = 3  # The network takes frames three at a time.
STEP_SECONDS = STACK * SHIFT / RATE
_PITCH_WINDOW, _WINDOW = 768, 400
_LEAD = 128  # Zeros before the first sample, which centre the frames where the HMMs' are.
_BANK = FeatureOptions(Kind("FBANK"), numchans=CHANNELS, lofreq=40, hifreq=7600, zmeansource=True)
_MEL = np.linspace(0.055, 2.473, CHANNELS + 2)[1:-1]  # The channels' centres, as log(1 + f / 700).
_LEVEL_MEMORY, _SHAPE_MEMORY, _PITCH_MEMORY = 0.99, 0.997, 0.995  # What is left of the past after one frame.
_SHAPE_PRIOR = 30.0  # Loud frames: the first syllable must not be normalised by its own spectrum.
_DEPTH = 7.0  # Below the level, all is silence, digital or not.
_PREVIEW_FRAMES, _PREVIEW_DEPTH = 1000, 2.0  # A preview ends with the last frame that is so near the loudest.


class Analyser:
    """From samples at RATE to rows of log filter outputs, log2 F0 and periodicity."""

    def __init__(self) -> None:
        self._pending, self._pitch = np.zeros(_LEAD, np.float32), OnlinePitch(RATE)

    def feed(self, samples: np.ndarray, *, last: bool = False) -> np.ndarray:
        self._pending = np.concatenate([self._pending, samples, np.zeros(_LEAD * last)], dtype=np.float32)
        if len(self._pending) < _PITCH_WINDOW:
            return np.empty((0, ANALYSED_VALUES), np.float32)
        frames = np.lib.stride_tricks.sliding_window_view(self._pending, _PITCH_WINDOW)[::SHIFT]
        self._pending = self._pending[len(frames) * SHIFT :]
        centres = frames[:, (_PITCH_WINDOW - _WINDOW) // 2 :][:, :_WINDOW]
        return np.hstack([analyse_frames(centres, RATE, _BANK), self._pitch.track(frames)], dtype=np.float32)


def analyse(audio: Audio) -> np.ndarray:
    analyser, samples = Analyser(), audio.at_rate(RATE).samples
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
        self._sums = np.zeros(CHANNELS + 7)

    def feed(self, analysed: np.ndarray) -> np.ndarray:
        return _normalise(analysed, self._sums)

    def preview(self, analysed: np.ndarray) -> None:
        """Hear a whole recording's opening speech first. Otherwise the noise before it is raised to its level."""
        levels = analysed[:_PREVIEW_FRAMES, :CHANNELS].mean(axis=1)
        if len(levels):
            self.feed(analysed[: np.flatnonzero(levels >= levels.max() - _PREVIEW_DEPTH)[-1] + 1])


@kernel
def _normalise(analysed: np.ndarray, sums: np.ndarray) -> np.ndarray:
    inputs, shape = np.empty((len(analysed), CHANNELS + PITCH_VALUES), np.float32), sums[:CHANNELS]
    level_sum, level_weight, shape_weight, peak, pitch_sum, pitch_weight, last_pitch = sums[CHANNELS:]
    for frame, row in enumerate(analysed):
        own = sum(row[:CHANNELS]) / CHANNELS
        weight = np.exp(own)
        level_sum, level_weight = _LEVEL_MEMORY * level_sum + weight * own, _LEVEL_MEMORY * level_weight + weight
        shape_weight, peak = _SHAPE_MEMORY * shape_weight + weight, max(_SHAPE_MEMORY * peak, weight)
        level, total = level_sum / level_weight, shape_weight + _SHAPE_PRIOR * peak / 3
        for channel in range(CHANNELS):
            shape[channel] = _SHAPE_MEMORY * shape[channel] + weight * (row[channel] - own)
            inputs[frame, channel] = max(row[channel] - level - shape[channel] / total, -_DEPTH) / 1.5 + 1
        pitch, periodicity = row[CHANNELS], row[CHANNELS + 1]
        weight *= periodicity**4 + 1e-6
        pitch_sum, pitch_weight = _PITCH_MEMORY * pitch_sum + weight * pitch, _PITCH_MEMORY * pitch_weight + weight
        height, trust = min(max(pitch - pitch_sum / pitch_weight, -1.0), 1.0), min(3 * periodicity, 1.0) ** 2
        inputs[frame, CHANNELS] = 5 * periodicity - 1.5
        inputs[frame, CHANNELS + 1] = 5 * height * trust
        inputs[frame, CHANNELS + 2] = 40 * min(max(pitch - last_pitch, -0.08), 0.08) * trust
        inputs[frame, CHANNELS + 3] = 2 * (pitch - 7.2) * trust
        last_pitch = pitch
    sums[CHANNELS:] = np.array([level_sum, level_weight, shape_weight, peak, pitch_sum, pitch_weight, last_pitch])
    return inputs
