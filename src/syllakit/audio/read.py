"""Reading recordings. The format is told from the content, never from the name."""

import io
import logging
import os
import shutil
import struct
import subprocess
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import IO, Any

import numpy as np
import soundfile
import soxr

from syllakit.errors import bad_file

FULL_SCALE = 32768  # Samples are float32 on the scale of 16 bits, which HTK's floors assume.
SUFFIXES = frozenset([".aac", ".aif", ".aiff", ".amr", ".flac", ".m4a", ".mp3", ".mp4", ".oga", ".ogg", ".opus",
                      ".sph", ".wav", ".webm", ".wma"])  # fmt: skip
SAMPLE_RATES = range(1000, 768_001)
_BLOCK_SAMPLES = 1 << 20
_SILENT_CHANNEL_POWER = 0.01  # Of the loudest channel.

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Audio:
    samples: np.ndarray
    rate: int

    @property
    def seconds(self) -> float:
        return len(self.samples) / self.rate

    def between(self, start: float, end: float) -> "Audio":
        return Audio(self.samples[max(round(start * self.rate), 0) : round(end * self.rate)], self.rate)

    def at_rate(self, rate: int) -> "Audio":
        return self if rate == self.rate else Audio(soxr.resample(self.samples, self.rate, rate), rate)


@dataclass(frozen=True)
class RawFormat:
    """16-bit mono PCM behind a header that says nothing, as in HTK's ALIEN and NOHEAD formats."""

    header_bytes: int
    rate: int


def read_audio(
    path: Path,
    *,
    raw: RawFormat | None = None,
    span: tuple[float, float] | None = None,
    max_seconds: float = np.inf,
) -> Audio:
    """One channel of a recording, or of the `span` of it in seconds. `raw` applies to unmarked files."""
    blocks, length = [], 0
    for channels, rate in _read_channels(path, raw, span, span[1] if span else max_seconds):
        blocks.append(channels)
        if (length := length + len(channels)) > max_seconds * rate:
            raise bad_file(path, f"is longer than the limit of {max_seconds:g} s; cut it into pieces")
    return Audio(mix_channels(np.concatenate(blocks) if blocks[1:] else blocks[0]), rate)


def read_blocks(path: Path, raw: RawFormat | None = None) -> Iterator[Audio]:
    """A recording of any length, a block at a time."""
    for channels, rate in _read_channels(path, raw, None, np.inf):
        yield Audio(mix_channels(channels), rate)


def _read_channels(
    path: Path, raw: RawFormat | None, span: tuple[float, float] | None, seconds: float
) -> Iterator[tuple[np.ndarray, int]]:
    """At least one block of samples, each with its rate. No more than `seconds` are needed."""
    try:
        with path.open("rb") as file:
            opening = file.read(12)
            if not opening:
                raise bad_file(path, "is empty; record or copy it again")
            file.seek(0)
            if raw and not opening.startswith((b"RIFF", b"NIST_1A", b"fLaC", b"OggS", b"ID3")):
                yield from _decode(_from_raw(file.read()[raw.header_bytes :], raw.rate), path, span)
                return
            given = 0
            try:
                for block in _decode(_mended_wav(file) or _unwrapped(file), path, span):
                    given += len(block[0])
                    yield block
            except soundfile.SoundFileError:
                with tempfile.TemporaryFile() as converted:
                    yield from _decode(_from_ffmpeg(path, seconds, converted), path, span, given)
    except FileNotFoundError:
        raise bad_file(path, "no such recording; check the path") from None
    except OSError as error:
        raise bad_file(path, f"cannot be read ({error.strerror}); check the path and its rights") from None


def _decode(
    file: IO[bytes] | io.RawIOBase | int, path: Path, span: tuple[float, float] | None, given: int = 0
) -> Iterator[tuple[np.ndarray, int]]:
    """Block by block, because a header may claim any length. The first `given` samples are left out."""
    with soundfile.SoundFile(file) as sound:
        rate, length = sound.samplerate, given
        if rate not in SAMPLE_RATES:
            raise bad_file(path, f"claims a sample rate of {rate} Hz; convert it to WAV again")
        if span or given:
            sound.seek(min(round(span[0] * rate if span else 0) + given, sound.frames))
        wanted = np.rint((span[1] - span[0]) * rate) if span else np.inf
        while length < wanted:
            size = int(min(wanted - length, _BLOCK_SAMPLES // sound.channels))
            channels = _read_samples(sound, size, path)
            if len(channels):
                yield channels, rate
            length += len(channels)
            if len(channels) < size:
                break
    if not length:
        raise bad_file(path, "holds no samples; record or copy it again")


def _read_samples(sound: soundfile.SoundFile, count: int, path: Path) -> np.ndarray:
    if sound.subtype == "PCM_16":  # libsndfile would convert them at a fifth of NumPy's speed.
        return sound.read(count, "int16", always_2d=True).astype(np.float32)
    channels = sound.read(count, "float32", always_2d=True)
    if not np.abs(channels).max(initial=0) <= FULL_SCALE:
        raise bad_file(path, "holds samples that are not finite or far out of range; export it again")
    return channels * np.float32(FULL_SCALE)


def mix_channels(channels: np.ndarray) -> np.ndarray:
    if channels.shape[1] == 1:
        return channels[:, 0]
    power = channels.var(axis=0)
    mixed = channels[:, power >= _SILENT_CHANNEL_POWER * power.max()].mean(axis=1)
    cancelled = mixed.var() < _SILENT_CHANNEL_POWER * power.max()  # Channels in opposite phase.
    return channels[:, power.argmax()] if cancelled else mixed


def _unwrapped(file: IO[bytes]) -> IO[bytes] | int:
    """A descriptor for libsndfile to own, so that it need not call Python for each read. Windows cannot share one."""
    if os.name != "posix":
        return file
    os.lseek(file.fileno(), 0, os.SEEK_SET)
    return os.dup(file.fileno())


def _mended_wav(file: IO[bytes]) -> io.RawIOBase | None:
    """A recorder that is cut off leaves the length of its data at 0."""
    header = bytearray(file.read(4096))
    start, size = header.find(b"data\0\0\0\0"), min(file.seek(0, io.SEEK_END), 0xFFFFFFFF)
    file.seek(0)
    if start < 0 or not header.startswith(b"RIFF"):
        return None
    struct.pack_into("<I", header, 4, size - 8)
    struct.pack_into("<I", header, start + 4, size - start - 8)
    return _WithHeader(file, bytes(header))


class _WithHeader(io.RawIOBase):
    """A file, read as if it began with other bytes."""

    def __init__(self, file: IO[bytes], header: bytes) -> None:
        self._file, self._header = file, header

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        return self._file.seek(offset, whence)

    def readinto(self, buffer: Any) -> int:
        start, content = self._file.tell(), self._file.read(len(buffer))
        replaced = self._header[start : start + len(content)]
        buffer[: len(content)] = replaced + content[len(replaced) :]
        return len(content)


def _from_raw(content: bytes, rate: int) -> IO[bytes]:
    """Speech is smooth in the right byte order, and noise in the wrong one."""
    readings = [np.frombuffer(content, order + "i2", len(content) // 2).astype(np.int16) for order in "<>"]
    samples = min(readings, key=lambda reading: np.abs(np.diff(reading.astype(np.int32))).sum())
    return io.BytesIO(wav_bytes(Audio(samples, rate)))


def _from_ffmpeg(path: Path, seconds: float, converted: IO[bytes]) -> IO[bytes]:
    if not shutil.which("ffmpeg"):
        remedy = "if it is M4A or another phone format, install ffmpeg"
        raise bad_file(path, f"is damaged, or is not WAV, FLAC, MP3, Ogg, Opus or SPHERE; {remedy}")
    limit = ["-t", str(seconds + 1)] if np.isfinite(seconds) else []
    source = ["-protocol_whitelist", "file", "-i", f"file:{path}"]
    command = ["ffmpeg", "-nostdin", "-v", "error", *source, *limit, "-c:a", "pcm_f32be", "-f", "au", "-"]
    done = subprocess.run(command, stdout=converted, stderr=subprocess.DEVNULL, check=False)
    if done.returncode or not converted.seek(0, io.SEEK_END):
        raise bad_file(path, "is damaged or is not audio; record or copy it again")
    converted.seek(0)
    return converted


def wav_bytes(audio: Audio) -> bytes:
    """A 16-bit WAV file."""
    file = io.BytesIO()
    samples = np.rint(audio.samples).clip(-FULL_SCALE, FULL_SCALE - 1).astype(np.int16)
    soundfile.write(file, samples, audio.rate, format="WAV")
    return file.getvalue()


@cache
def warn_of_low_rate(rate: int, wanted: int) -> None:
    """Warn once for each pair of rates."""
    if rate < wanted:
        log.warning(f"audio at {rate} Hz is resampled to {wanted} Hz; accuracy will suffer")
