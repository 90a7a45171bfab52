"""Kaldi's log filter bank as sherpa-onnx's encoders hear it: 80 channels, no dither, and `snip_edges` off."""

from functools import cache

import numpy as np

from syllakit.base.htk.kinds import Kind
from syllakit.signal.audio.samples import FULL_SCALE
from syllakit.signal.features.mel import filter_bank
from syllakit.signal.features.options import FeatureOptions
from syllakit.signal.features.spectrum import fft_size, powers

RATE = 16000
SHIFT = 160
CHANNELS = 80
_WINDOW = 400
_PRE_EMPHASIS = 0.97
_MIRRORED = (_WINDOW - SHIFT) // 2  # Samples before the first, so that a frame is centred on its own shift.
_BANK = FeatureOptions(Kind("FBANK"), numchans=CHANNELS, lofreq=20, hifreq=7600)


class KaldiBank:
    def __init__(self) -> None:
        self._pending = np.zeros(0, np.float32)
        self._has_begun = False

    def feed(self, samples: np.ndarray) -> np.ndarray:
        """The frames that these further samples complete."""
        self._pending = np.concatenate([self._pending, samples / FULL_SCALE], dtype=np.float32)
        if len(self._pending) < _WINDOW:
            return np.empty((0, CHANNELS), np.float32)
        if not self._has_begun:
            self._pending = np.pad(self._pending, (_MIRRORED, 0), "symmetric")
            self._has_begun = True
        frames = np.lib.stride_tricks.sliding_window_view(self._pending, _WINDOW)[::SHIFT]
        self._pending = self._pending[len(frames) * SHIFT :]
        frames = frames - frames.mean(axis=1, keepdims=True)
        frames -= _PRE_EMPHASIS * np.hstack([frames[:, :1], frames[:, :-1]])
        outputs = powers(frames * _povey_window()) @ filter_bank(fft_size(_WINDOW), RATE, _BANK, all_bins=True)[0]
        return np.log(np.maximum(outputs, np.finfo(np.float32).eps))


@cache
def _povey_window() -> np.ndarray:
    return (np.hanning(_WINDOW) ** 0.85).astype(np.float32)
