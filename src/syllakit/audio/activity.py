"""Telling speech from silence by its level."""

import numpy as np

from syllakit.audio.read import Audio

FRAME_SECONDS = 0.01
_FLOOR_POWER = 0.05  # Below the rounding noise of 16 bits.
_SILENT_DB = 10 * np.log10(_FLOOR_POWER) + 1e-3
_MAX_RANGE_DB = 50
_SMOOTHING_FRAMES = 5
_MIN_SWING_DB = 5.0  # Steady noise and hum swing less than this; one clipped syllable swings more.
_TIMBRE_SECONDS, _TIMBRE_BANDS, _MIN_TIMBRE_DB = 0.04, (75, 300, 600, 1000, 1500, 2200, 3200), 0.3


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
    return _swings(levels(audio))


def is_one_timbre(audio: Audio) -> bool:
    """True for a hum or a buzz, even one that comes and goes: its loud frames all have one spectrum."""
    size = round(_TIMBRE_SECONDS * audio.rate)
    frames = audio.samples[: len(audio.samples) // size * size].reshape(-1, size)
    if len(frames) < _SMOOTHING_FRAMES:
        return False
    power = np.abs(np.fft.rfft(frames * np.hanning(size))) ** 2
    bands = np.add.reduceat(
        power, [round(edge * _TIMBRE_SECONDS) for edge in _TIMBRE_BANDS if 2 * edge < audio.rate], axis=1
    )
    loud = bands[bands.sum(axis=1) >= bands.sum(axis=1).max() / 30]
    shapes = 10 * np.log10(loud / (loud.sum(axis=1, keepdims=True) + 1) + 1e-4)
    return bool(np.median(np.abs(shapes - np.median(shapes, axis=0)).mean(axis=1)) < _MIN_TIMBRE_DB)


def _swings(level: np.ndarray) -> bool:
    if len(level) < _SMOOTHING_FRAMES:
        return False
    # In a longer recording, a fade or padding at the edges must not count as a change.
    real = level[level > _SILENT_DB]
    quiet = np.percentile(real, 15) if len(real) * FRAME_SECONDS > 1 else level.min()
    return bool(level.max() - quiet >= _MIN_SWING_DB)


def speech_spans(
    audio: Audio, *, min_pause: float, min_speech: float = 0.06, share: float = 0.25
) -> list[tuple[float, float]]:
    """The stretches, in seconds, that pauses of `min_pause` or more set apart.

    Speech is what rises `share` of the way from the quietest level to the loudest, and peaks at twice that.
    """
    level = levels(audio)
    if not _swings(level):
        return []
    loud = np.percentile(level, 99)
    real = level[level > _SILENT_DB]
    quiet = max(np.percentile(real if len(real) > 0.7 * len(level) else level, 5), loud - _MAX_RANGE_DB)
    above = np.flatnonzero(level > quiet + share * (loud - quiet))
    runs = np.split(above, np.flatnonzero(np.diff(above) * FRAME_SECONDS > min_pause) + 1)
    return [
        (round(run[0] * FRAME_SECONDS, 2), round((run[-1] + 1) * FRAME_SECONDS, 2))
        for run in runs
        if len(run) * FRAME_SECONDS >= min_speech and level[run].max() > quiet + 2 * share * (loud - quiet)
    ]
