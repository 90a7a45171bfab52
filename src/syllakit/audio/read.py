"""Reading recordings. The format is told from the content, never from the name."""

import io
import logging
import shutil
import struct
import subprocess
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import BinaryIO

import numpy as np
import soundfile
import soxr

from syllakit.errors import bad_file

FULL_SCALE = 32768  # Samples are float32 on the scale of 16 bits, which HTK's floors assume.
SUFFIXES = frozenset([".aac", ".aif", ".aiff", ".amr", ".flac", ".m4a", ".mp3", ".mp4", ".oga", ".ogg", ".opus",
                      ".sph", ".wav", ".webm", ".wma"])  # fmt: skip
_SAMPLE_RATES = range(1000, 768_001)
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
    try:
        with path.open("rb") as file:
            opening = file.read(12)
            if not opening:
                raise bad_file(path, "is empty; record or copy it again")
            file.seek(0)
            if raw and not opening.startswith((b"RIFF", b"NIST_1A", b"fLaC", b"OggS", b"ID3")):
                return _decode(_from_raw(file.read()[raw.header_bytes :], raw.rate), path, span, max_seconds)
            try:
                return _decode(_mend_wav(file) if opening[:4] == b"RIFF" else file, path, span, max_seconds)
            except soundfile.SoundFileError:
                return _decode(_from_ffmpeg(path, span[1] if span else max_seconds), path, span, max_seconds)
    except FileNotFoundError:
        raise bad_file(path, "no such recording; check the path") from None
    except OSError as error:
        raise bad_file(path, f"cannot be read ({error.strerror}); check the path and its rights") from None


def _decode(file: BinaryIO, path: Path, span: tuple[float, float] | None, max_seconds: float) -> Audio:
    with soundfile.SoundFile(file) as sound:
        rate = sound.samplerate
        if rate not in _SAMPLE_RATES:
            raise bad_file(path, f"claims a sample rate of {rate} Hz; convert it to WAV again")
        if span:
            sound.seek(min(round(span[0] * rate), sound.frames))
        wanted = np.rint((span[1] - span[0]) * rate) if span else np.inf
        blocks, length = [np.empty((0, sound.channels), np.float32)], 0
        # Block by block, because a header may claim any length.
        while length < wanted:
            size = int(min(wanted - length, _BLOCK_SAMPLES // sound.channels))
            blocks.append(sound.read(size, "float32", always_2d=True))
            length += len(blocks[-1])
            if length > max_seconds * rate:
                raise bad_file(path, f"is longer than the limit of {max_seconds:g} s; cut it into pieces")
            if len(blocks[-1]) < size:
                break
    channels = np.concatenate(blocks)
    if not length:
        raise bad_file(path, "holds no samples; record or copy it again")
    if not np.abs(channels).max() <= FULL_SCALE:
        raise bad_file(path, "holds samples that are not finite or far out of range; export it again")
    return Audio(_mix(channels) * np.float32(FULL_SCALE), rate)


def _mix(channels: np.ndarray) -> np.ndarray:
    if channels.shape[1] == 1:
        return channels[:, 0]
    power = channels.var(axis=0)
    mixed = channels[:, power >= _SILENT_CHANNEL_POWER * power.max()].mean(axis=1)
    cancelled = mixed.var() < _SILENT_CHANNEL_POWER * power.max()  # Channels in opposite phase.
    return channels[:, power.argmax()] if cancelled else mixed


def _mend_wav(file: BinaryIO) -> BinaryIO:
    """A recorder that is cut off leaves the length of its data at 0."""
    start = file.read(4096).find(b"data\0\0\0\0")
    file.seek(0)
    if start < 0:
        return file
    content = bytearray(file.read())
    struct.pack_into("<I", content, 4, len(content) - 8)
    struct.pack_into("<I", content, start + 4, len(content) - start - 8)
    return io.BytesIO(content)


def _from_raw(content: bytes, rate: int) -> BinaryIO:
    """Speech is smooth in the right byte order, and noise in the wrong one."""
    readings = [np.frombuffer(content, order + "i2", len(content) // 2).astype(np.int16) for order in "<>"]
    samples = min(readings, key=lambda reading: np.abs(np.diff(reading.astype(np.int32))).sum())
    return io.BytesIO(wav_bytes(Audio(samples, rate)))


def _from_ffmpeg(path: Path, seconds: float) -> BinaryIO:
    if not shutil.which("ffmpeg"):
        remedy = "if it is M4A or another phone format, install ffmpeg"
        raise bad_file(path, f"is damaged, or is not WAV, FLAC, MP3, Ogg, Opus or SPHERE; {remedy}")
    limit = ["-t", str(seconds + 1)] if np.isfinite(seconds) else []
    source = ["-protocol_whitelist", "file", "-i", f"file:{path}"]
    command = ["ffmpeg", "-nostdin", "-v", "error", *source, *limit, "-c:a", "pcm_f32be", "-f", "au", "-"]
    converted = subprocess.run(command, capture_output=True, check=False)
    if converted.returncode or not converted.stdout:
        raise bad_file(path, "is damaged or is not audio; record or copy it again")
    return io.BytesIO(converted.stdout)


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
