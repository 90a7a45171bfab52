"""Telling speech from silence by its level."""

import numpy as np

from syllakit.audio.read import Audio

FRAME_SECONDS = 0.01
_FLOOR_POWER = 0.05  # Below the rounding noise of 16 bits.
_SMOOTHING_FRAMES = 5
_MIN_SWING_DB = 5.0  # Steady noise and hum swing less than this; one clipped syllable swings more.


def levels(audio: Audio) -> np.ndarray:
    """The level in dB of each frame of 10 ms, smoothed over 50 ms, without any DC offset."""
    size = round(FRAME_SECONDS * audio.rate)
    power = audio.samples[: len(audio.samples) // size * size].reshape(-1, size).var(axis=1)
    if not len(power):
        return power
    padded = np.pad(power, _SMOOTHING_FRAMES // 2, mode="edge")
    smooth = np.lib.stride_tricks.sliding_window_view(padded, _SMOOTHING_FRAMES).mean(axis=1)
    return 10 * np.log10(np.maximum(smooth, _FLOOR_POWER))


def has_speech(audio: Audio) -> bool:
    """False for a recording whose level hardly changes. It cannot tell speech from other events."""
    level = levels(audio)
    if len(level) < _SMOOTHING_FRAMES:
        return False
    # In a longer recording, a fade or padding at the edges must not count as a change.
    real = level[level > 10 * np.log10(_FLOOR_POWER) + 1e-3]
    quiet = np.percentile(real, 15) if len(real) * FRAME_SECONDS > 1 else level.min()
    return bool(level.max() - quiet >= _MIN_SWING_DB)
