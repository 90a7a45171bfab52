"""Telling speech from silence by its level."""

from functools import cache

import numpy as np

from syllakit.signal.audio.samples import Audio

FRAME_SECONDS = 0.01
_FLOOR_POWER = 0.05  # Below the rounding noise of 16 bits.
_SILENT_DB = 10 * np.log10(_FLOOR_POWER) + 1e-3
_MAX_RANGE_DB = 50
_SMOOTHING_FRAMES = 5
_SMOOTHING = np.full(_SMOOTHING_FRAMES, 1 / _SMOOTHING_FRAMES, np.float32)
_MIN_SWING_DB = 5.0  # Steady noise and hum swing less than this; one clipped syllable swings more.
_TIMBRE_SECONDS = 0.04
_TIMBRE_BANDS = (75, 300, 600, 1000, 1500, 2200, 3200)  # Their lower edges in Hz.
_MIN_TIMBRE_DB = 0.3


def levels(audio: Audio) -> np.ndarray:
    """The level in dB of each frame of 10 ms, smoothed over 50 ms, without any DC offset."""
    frames = _frames(audio, FRAME_SECONDS)
    if not len(frames):
        return np.zeros(0)
    centred = frames - frames.sum(axis=1, keepdims=True) / frames.shape[1]
    power = np.vecdot(centred, centred) / frames.shape[1]
    edge = _SMOOTHING_FRAMES // 2
    smooth = np.convolve(power.take(np.arange(-edge, len(power) + edge), mode="clip"), _SMOOTHING, "valid")
    return 10 * np.log10(np.maximum(smooth, _FLOOR_POWER))


def _frames(audio: Audio, seconds: float) -> np.ndarray:
    size = round(seconds * audio.rate)
    return audio.samples[: len(audio.samples) // size * size].reshape(-1, size)


def has_speech(audio: Audio) -> bool:
    """False for a recording whose level hardly changes. It cannot tell speech from other events."""
    return _swings(levels(audio))


def is_one_timbre(audio: Audio) -> bool:
    """True for a hum or a buzz, even one that comes and goes: its loud frames all have one spectrum."""
    frames = _frames(audio, _TIMBRE_SECONDS)
    if len(frames) < _SMOOTHING_FRAMES:
        return False
    window, edges = _timbre_tables(frames.shape[1], audio.rate)
    bands = np.add.reduceat(np.abs(np.fft.rfft(frames * window, norm="forward")) ** 2, edges, axis=1)
    totals = bands.sum(axis=1, keepdims=True)
    is_loud = totals[:, 0] >= totals.max() / 30
    shapes = 10 * np.log10(bands / (totals + 1) + 1e-4)[is_loud]
    deviations = np.abs(shapes - _median(shapes)).mean(axis=1)
    return bool(_median(deviations) < _MIN_TIMBRE_DB)


@cache
def _timbre_tables(size: int, rate: int) -> tuple[np.ndarray, list[int]]:
    """A window that undoes the scaling without which NumPy's FFT leaves float32, and the first bin of each band."""
    edges = [round(edge * _TIMBRE_SECONDS) for edge in _TIMBRE_BANDS if 2 * edge < rate]
    return (size * np.hanning(size)).astype(np.float32), edges


def _median(rows: np.ndarray) -> np.ndarray:
    """NumPy's own takes ten times as long on so few, and this runs for every candidate."""
    ordered = np.sort(rows, axis=0)
    return (ordered[(len(rows) - 1) // 2] + ordered[len(rows) // 2]) / 2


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
