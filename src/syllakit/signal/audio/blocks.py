"""Audio that comes a piece at a time: from a file of any length, from an array, or live."""

from collections.abc import Iterable, Iterator

import numpy as np
import soxr

from syllakit.errors import SyllakitError
from syllakit.signal.audio.channels import mix_channels
from syllakit.signal.audio.read import SAMPLE_RATES, as_mono
from syllakit.signal.audio.samples import FULL_SCALE

FILE_BLOCK_SECONDS = 30.0
_PIECE_SECONDS = 0.02
_MAX_CHANNELS = 32
_MAX_FLOAT = 16.0  # Decoders overshoot 1 a little; samples on the scale of 16 bits are far beyond.


def as_samples(array: np.ndarray, rate: int | None = None) -> np.ndarray:
    """One channel on the scale of 16 bits, from integers, or floats from -1 to 1, with any channels as columns.

    With its `rate`, it is mixed as a file is. A chunk of live audio is too short to tell hiss from a quiet speaker.
    """
    array = np.asarray(array)
    if array.dtype.kind != "f" and array.dtype not in (np.int16, np.int32, np.dtype(">i2")):
        raise SyllakitError(f"samples cannot be of type {array.dtype}; give int16, int32, or floats from -1 to 1")
    if array.ndim not in (1, 2) or (array.ndim == 2 and not 0 < array.shape[1] <= _MAX_CHANNELS):
        raise SyllakitError(f"samples cannot have the shape {array.shape}; give one row for each instant")
    if array.dtype.kind == "f" and not np.abs(array).max(initial=0) <= _MAX_FLOAT:
        raise SyllakitError("samples are not finite, or far out of range; give floats from -1 to 1, or int16")
    scale = FULL_SCALE if array.dtype.kind == "f" else 2.0 ** (16 - 8 * array.itemsize)
    samples = array.astype(np.float32) * np.float32(scale)
    if samples.ndim == 1 or not samples.size:
        return samples.ravel()
    return as_mono(samples, rate).samples if rate else mix_channels(samples)


def check_rate(rate: int | None) -> int:
    """The rate in Hz as an int. One that is missing or out of range is refused."""
    if rate is None or rate not in SAMPLE_RATES:
        raise SyllakitError(f"the sample rate cannot be {rate}; give it in Hz, such as 16000")
    return int(rate)


class BlockCutter:
    """Resamples, and cuts blocks of one length. What comes out does not depend on the sizes that go in."""

    def __init__(self, rate: int, wanted_rate: int, seconds: float) -> None:
        self._rate = check_rate(rate)
        self._size = round(seconds * wanted_rate)
        self._fed = 0
        self._resampler = soxr.ResampleStream(rate, wanted_rate, 1) if rate != wanted_rate else None
        # The resampler's own delay depends on what it is given, so it is given pieces of one length too.
        self._piece = max(round(max(_PIECE_SECONDS, seconds / 30) * rate), 1)
        self._raw = np.zeros(0, np.float32)
        self._ready = np.zeros(0, np.float32)

    @property
    def seconds(self) -> float:
        return self._fed / self._rate

    def cut(self, samples: np.ndarray, *, last: bool) -> Iterator[tuple[np.ndarray, bool]]:
        """Each block that is complete, and whether it is the last, which may be shorter."""
        self._fed += len(samples)
        pieces = [samples]
        if self._resampler:
            raw = np.concatenate([self._raw, samples])
            whole = len(raw) // self._piece * self._piece
            pieces = [self._resampler.resample_chunk(each) for each in raw[:whole].reshape(-1, self._piece)]
            self._raw = raw[whole:]
            if last:
                pieces.append(self._resampler.resample_chunk(self._raw, last=True))
        self._ready = np.concatenate([self._ready, *pieces])
        while len(self._ready) >= self._size:
            block = self._ready[: self._size]
            self._ready = self._ready[self._size :]
            yield block, False
        if last:
            yield self._ready, True

    def cut_all(self, pieces: Iterable[np.ndarray]) -> Iterator[tuple[np.ndarray, bool]]:
        """As `cut`, for all the pieces of a recording."""
        for samples in pieces:
            yield from self.cut(samples, last=False)
        yield from self.cut(np.zeros(0, np.float32), last=True)
