"""Reading recordings. The format is told from the content, never from the name."""

import io
import logging
import mmap
import os
import shutil
import subprocess
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import chain
from pathlib import Path
from typing import IO, NamedTuple

import numpy as np
import soundfile
import soxr

from syllakit.errors import SyllakitError, bad_file, naming
from syllakit.signal.audio.activity import has_speech
from syllakit.signal.audio.channels import chosen_channel, mix_channels, pick_channel
from syllakit.signal.audio.containers import WAV_HEADER_BYTES, find_streams, is_plain_wav
from syllakit.signal.audio.mp3 import FoundStream
from syllakit.signal.audio.samples import FULL_SCALE, Audio
from syllakit.signal.audio.splice import Splice

SUFFIXES = frozenset([".aac", ".aif", ".aiff", ".amr", ".flac", ".m4a", ".mp3", ".mp4", ".oga", ".ogg", ".opus",
                      ".sph", ".wav", ".webm", ".wma"])  # fmt: skip
SAMPLE_RATES = range(1000, 768_001)
_BLOCK_SAMPLES = 1 << 20
_UNKNOWN_LENGTH = 1 << 62  # libsndfile gives more frames than this for a stream that does not say.
_MAX_SHORTFALL = 0.1  # Seconds. A codec's last frame may be lost.
_MAX_OVERSHOOT = 0.5  # Seconds by which a segment may pass its recording's end, as in Kaldi.
_MIN_STEADY_SECONDS = 1.0  # Less may be the middle of a vowel.

Blocks = Iterator[tuple[np.ndarray, int]]  # Samples with channels as columns, and their rate.

log = logging.getLogger(__name__)


class _Input(NamedTuple):
    source: IO[bytes] | io.RawIOBase | int  # What libsndfile opens.
    length: int | None = None  # In samples, where libsndfile would only guess it.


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
    channel: int | None = None,
    max_seconds: float = np.inf,
) -> Audio:
    """A recording, or the `span` of it in seconds, from one `channel` or mixed. `raw` applies to unmarked files."""
    start, end = span or (0.0, max_seconds)
    blocks = []
    length = 0
    for channels, rate in _read_channels(path, raw, span, end):
        blocks.append(channels)
        length += len(channels)
        if length > max_seconds * rate:
            raise bad_file(path, f"is longer than the limit of {max_seconds:g} s; cut it into pieces")
    with naming(path):
        if span:
            check_end(end, start + length / rate)
        return as_mono(np.concatenate(blocks) if len(blocks) > 1 else blocks[0], rate, channel)


def read_blocks(path: Path, raw: RawFormat | None = None) -> Iterator[Audio]:
    """A recording of any length, a block at a time."""
    for channels, rate in _read_channels(path, raw, None, np.inf):
        with naming(path):
            block = as_mono(channels, rate)
        yield block


def read_seconds(path: Path, raw: RawFormat | None = None) -> float:
    """A recording's length, from its headers if they can be read."""
    if not raw:
        with suppress(soundfile.SoundFileError, OSError), path.open("rb") as file:
            lengths = [_length_and_rate(stream) for stream in _streams(file, path)]
            if all(length < _UNKNOWN_LENGTH for length, _ in lengths):
                return sum(length / rate for length, rate in lengths)
    return sum(len(channels) / rate for channels, rate in _read_channels(path, raw, None, np.inf))


def _length_and_rate(stream: _Input) -> tuple[int, int]:
    header = soundfile.info(stream.source)
    return stream.length or header.frames, header.samplerate


def check_end(end: float, seconds: float) -> None:
    """Refuse a segment that ends after its recording. An infinite end is the recording's own."""
    if seconds + _MAX_OVERSHOOT < end < np.inf:
        raise SyllakitError(f"a segment ends at {end:g} s, past the recording's end at {seconds:.2f} s; correct it")


def as_mono(channels: np.ndarray, rate: int, channel: int | None = None) -> Audio:
    """From samples by channels: the `channel`, or else that of `using_channel`, or else their mix."""

    def is_steady(samples: np.ndarray) -> bool:
        return len(samples) >= _MIN_STEADY_SECONDS * rate and not has_speech(Audio(samples, rate))

    if channel is None:
        channel = chosen_channel.get()
    return Audio(mix_channels(channels, is_steady) if channel is None else pick_channel(channels, channel), rate)


def _read_channels(path: Path, raw: RawFormat | None, span: tuple[float, float] | None, seconds: float) -> Blocks:
    """At least one block of samples. No more than `seconds` are needed."""
    start, end = span or (0.0, np.inf)
    given = 0.0
    try:
        with path.open("rb") as file:
            opening = file.read(12)
            if not opening:
                raise bad_file(path, "is empty; record or copy it again")
            file.seek(0)
            if raw and not opening.startswith((b"RIFF", b"NIST_1A", b"fLaC", b"OggS", b"ID3")):
                streams: Iterable[_Input] = [_from_raw(file.read()[raw.header_bytes :], raw.rate)]
            else:
                streams = _streams(file, path)
            try:
                for channels, rate in _decode(streams, path, start, end):
                    given += len(channels) / rate
                    yield channels, rate
            except soundfile.SoundFileError:
                with tempfile.TemporaryFile() as converted:
                    for channels, rate in _decode([_from_ffmpeg(path, seconds, converted)], path, start + given, end):
                        given += len(channels) / rate
                        yield channels, rate
    except FileNotFoundError:
        raise bad_file(path, "no such recording; check the path") from None
    except OSError as error:
        raise bad_file(path, f"cannot be read ({error.strerror}); check the path and its rights") from None
    if not given and start:
        raise bad_file(path, f"a segment starts at {start:g} s, past the recording's end; correct it")
    if not given:
        raise bad_file(path, "holds no samples; record or copy it again")


def _streams(file: IO[bytes], path: Path) -> Iterator[_Input]:
    stat = os.fstat(file.fileno())
    header = file.read(WAV_HEADER_BYTES)
    file.seek(0)
    if not stat.st_size or is_plain_wav(header, stat.st_size):  # A device has no size, and cannot be searched.
        yield _Input(_unwrapped(file))
        return
    for pieces, length in _find_streams(path, (stat.st_ino, stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns)):
        yield _Input(_unwrapped(file) if pieces == [range(stat.st_size)] else Splice(file, pieces), length)


@lru_cache(maxsize=8)
def _find_streams(path: Path, _stamp: tuple[int, ...]) -> list[FoundStream]:
    """Kept, since a long recording is opened once for each of its segments."""
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content:
        return find_streams(content, path)


def _decode(streams: Iterable[_Input], path: Path, start: float, end: float) -> Blocks:
    """From `start` to `end` in seconds, of streams that follow each other. All take the first one's form."""
    form = None
    for stream in streams:
        with soundfile.SoundFile(stream.source) as sound:
            if sound.samplerate not in SAMPLE_RATES:
                raise bad_file(path, f"claims a sample rate of {sound.samplerate} Hz; convert it to WAV again")
            form = form or (sound.samplerate, sound.channels)
            length = stream.length or sound.frames
            seconds = length / sound.samplerate
            if start < seconds:
                yield from _in_form(_decode_stream(sound, length, path, start, end), sound, *form)
        start = max(start - seconds, 0)
        end -= seconds
        if end <= 0:
            return


def _decode_stream(
    sound: soundfile.SoundFile, length: int, path: Path, start: float, end: float
) -> Iterator[np.ndarray]:
    """Block by block, because a header may claim any length."""
    rate = sound.samplerate
    position = sound.seek(round(start * rate)) if start else 0
    last = min(position + np.rint((end - start) * rate), length)
    while position < last:
        size = int(min(last - position, _BLOCK_SAMPLES // sound.channels))
        channels = _read_samples(sound, size, path)
        position += len(channels)
        if len(channels) < size and position + _MAX_SHORTFALL * rate < length < _UNKNOWN_LENGTH:
            amounts = f"{position / rate:.1f} s of {length / rate:.1f} s"
            raise bad_file(path, f"is damaged: only {amounts} can be read; copy it again, or convert it to WAV")
        if len(channels):
            yield channels
        if len(channels) < size:
            return


def _in_form(blocks: Iterator[np.ndarray], sound: soundfile.SoundFile, rate: int, count: int) -> Blocks:
    """At that rate, and with that count of channels."""
    if sound.channels != count:
        blocks = (np.tile(mix_channels(channels)[:, None], count) for channels in blocks)
    if sound.samplerate == rate:
        yield from ((channels, rate) for channels in blocks)
        return
    resampler = soxr.ResampleStream(sound.samplerate, rate, count)
    for channels in chain(blocks, [np.zeros((0, count), np.float32)]):
        resampled = resampler.resample_chunk(channels, last=not len(channels))
        if len(resampled):
            yield resampled, rate


def _read_samples(sound: soundfile.SoundFile, count: int, path: Path) -> np.ndarray:
    if sound.subtype == "PCM_16":  # libsndfile would convert them at a fifth of NumPy's speed.
        return sound.read(count, "int16", always_2d=True).astype(np.float32)
    channels = sound.read(count, "float32", always_2d=True)
    if not np.abs(channels).max(initial=0) <= FULL_SCALE:
        raise bad_file(path, "holds samples that are not finite or far out of range; export it again")
    return channels * np.float32(FULL_SCALE)


def _unwrapped(file: IO[bytes]) -> IO[bytes] | int:
    """A descriptor for libsndfile to own, so that it need not call Python for each read. Windows cannot share one."""
    if os.name != "posix":
        return file
    os.lseek(file.fileno(), 0, os.SEEK_SET)
    return os.dup(file.fileno())


def _from_raw(content: bytes, rate: int) -> _Input:
    """Speech is smooth in the right byte order, and noise in the wrong one."""
    readings = [np.frombuffer(content, order + "i2", len(content) // 2).astype(np.int16) for order in "<>"]
    samples = min(readings, key=lambda reading: np.abs(np.diff(reading.astype(np.int32))).sum())
    return _Input(io.BytesIO(wav_bytes(Audio(samples, rate))))


def _from_ffmpeg(path: Path, seconds: float, converted: IO[bytes]) -> _Input:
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
    return _Input(converted)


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
