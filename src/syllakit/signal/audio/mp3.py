"""The streams in an MP3 or MP2 file, each with its true length.

libsndfile stops at the length in the first Xing header, or else at one that it guesses from the first frame.
An MP3 stream is given a true header. MP2 has no such header, so its length is told to the reader.
"""

import logging
import math
import re
import struct
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from syllakit.signal.audio.splice import Content, Pieces

_MPEG1 = 3
_RATES = {_MPEG1: (44100, 48000, 32000), 2: (22050, 24000, 16000), 0: (11025, 12000, 8000)}  # By version.
_KILOBITS = {  # By layer, and whether it is MPEG-1.
    (2, True): (32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384),
    (3, True): (32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320),
    (2, False): (8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160),
    (3, False): (8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160),
}
_FRAME_OR_TAG = re.compile(rb"\xff[\xe2-\xfd]|ID3[\x02-\x04]\x00")
_TAGS = (b"ID3", b"TAG", b"APE")
_SURE_FRAMES = 3  # Other bytes may look like one frame's header, but not like so many in a row.
_XING_BYTES = 16  # Its name, its flags, and the counts of frames and of bytes.
_HAS_COUNTS = 0b11
_NO_CHECKSUM = 0b1
_LAME_DELAY_AT = 21
_DECODER_DELAY = 529  # Samples.

log = logging.getLogger(__name__)


class FoundStream(NamedTuple):
    pieces: Pieces
    length: int | None = None  # In samples, if no header can say it. The pieces may then go on beyond it.


class _Frame(NamedTuple):
    size: int
    samples: int
    layer: int
    form: tuple[int, int, bool]  # The layer, the rate, and whether it is mono. A stream has one form.
    xing_at: int  # Where a Xing header would be.


@dataclass
class _Stream:
    first: _Frame
    runs: list[range] = field(default_factory=list)  # Of frames that follow each other.
    frames: int = 0

    def add(self, start: int, end: int) -> None:
        if self.runs and self.runs[-1].stop == start:
            start = self.runs.pop().start
        self.runs.append(range(start, end))
        self.frames += 1


def mp3_streams(content: Content, path: Path) -> list[FoundStream]:
    """Files that were joined are several streams."""
    streams: list[_Stream] = []
    for start, frame in _frames(content):
        if not streams or frame.form != streams[-1].first.form or _xing(content, start, frame):
            streams.append(_Stream(frame))
        else:
            end = streams[-1].runs[-1].stop
            if end < start and content[end : end + 3] not in _TAGS:
                log.warning(f"{path}: bytes {end} to {start} are damaged and passed over, so later times may be early")
        streams[-1].add(start, start + frame.size)
    return [
        FoundStream(_with_length(content, stream)) if stream.first.layer == 3 else _outlasting_the_guess(stream)
        for stream in streams
        if stream.frames > 1
    ]


def starts_frames(content: Content, start: int = 0) -> bool:
    """Whether MPEG audio begins there."""
    for _ in range(_SURE_FRAMES):
        frame = _parse(content[start : start + 4])
        if not frame:
            return False
        start += frame.size
        if start == len(content):
            break
    return True


def _frames(content: Content) -> Iterator[tuple[int, _Frame]]:
    position = 0
    while found := _FRAME_OR_TAG.search(content, position):
        position = found.start()
        if found[0].startswith(b"ID3"):  # A picture in it may hold anything.
            size = 0
            for seven_bits in content[position + 6 : position + 10]:
                size = size << 7 | seven_bits
            position += 10 + size
        elif starts_frames(content, position):
            while frame := _parse(content[position : position + 4]):
                if position + frame.size > len(content):  # The file ends within it.
                    return
                yield position, frame
                position += frame.size
        else:
            position += 1


@lru_cache(maxsize=1024)
def _parse(header: bytes) -> _Frame | None:
    bits = int.from_bytes(header)
    version = bits >> 19 & 3
    layer = 4 - (bits >> 17 & 3)
    bit_rate_code = bits >> 12 & 15
    rate_code = bits >> 10 & 3
    if bits >> 21 != 0x7FF or version not in _RATES or layer not in (2, 3) or bit_rate_code in (0, 15) or rate_code > 2:
        return None
    rate = _RATES[version][rate_code]
    bit_rate = 1000 * _KILOBITS[layer, version == _MPEG1][bit_rate_code - 1]
    samples = 1152 if version == _MPEG1 or layer == 2 else 576
    padding = bits >> 9 & 1
    is_mono = bits >> 6 & 3 == 3
    mono_side_bytes, stereo_side_bytes = (17, 32) if version == _MPEG1 else (9, 17)
    xing_at = 4 + (mono_side_bytes if is_mono else stereo_side_bytes)
    return _Frame(samples // 8 * bit_rate // rate + padding, samples, layer, (layer, rate, is_mono), xing_at)


def _xing(content: Content, start: int, frame: _Frame) -> bytes:
    header = content[start + frame.xing_at : start + frame.xing_at + _XING_BYTES]
    return header if header[:4] in (b"Xing", b"Info") and frame.size >= frame.xing_at + _XING_BYTES else b""


def _outlasting_the_guess(stream: _Stream) -> FoundStream:
    """The guess takes all frames to be as large as the first. Repeats, which are never read, make it long enough."""
    needed = (stream.frames + 1) * (stream.first.size + 1)  # A frame may have a byte of padding.
    repeats = math.ceil(needed / sum(map(len, stream.runs)))
    return FoundStream(stream.runs * repeats, stream.frames * stream.first.samples)


def _with_length(content: Content, stream: _Stream) -> Pieces:
    opening, *others = stream.runs
    size = min(sum(map(len, stream.runs)), 0xFFFF0000)
    xing = _xing(content, opening.start, stream.first)
    if xing and xing[7] & _HAS_COUNTS == _HAS_COUNTS:
        # The rest of the header stays, as it says how much the encoder added at each end.
        counts = struct.pack(">II", stream.frames - 1, size)
        counts_at = stream.first.xing_at + 8
        return [opening[:counts_at], counts, opening[counts_at + len(counts) :], *others]
    return [_opening_frames(content[opening.start : opening.start + 8], stream.frames, size), *stream.runs]


def _opening_frames(first: bytes, frames: int, size: int) -> bytes:
    """A frame with a Xing header, for a stream that opens with the bytes `first`."""
    header = bytearray(first[:4])
    header[1] |= _NO_CHECKSUM
    header[2] = header[2] & 0x0F | 0x90  # At a bit rate that leaves room.
    frame = _parse(bytes(header))
    assert frame
    silent = bytes(header).ljust(frame.size, b"\0")
    if _needs_earlier_frames(first):  # It would take the silent frame for them, and make a loud noise.
        xing = struct.pack(">4sIII", b"Xing", _HAS_COUNTS, frames, size + frame.size)
        return (silent[: frame.xing_at] + xing).ljust(frame.size, b"\0")
    # After a Xing header a decoder drops its own delay. A silent frame, which LAME's tag says to drop, keeps the times.
    xing = struct.pack(">4sIII", b"Xing", _HAS_COUNTS, frames + 1, size + 2 * frame.size)
    delay_and_padding = (frame.samples - _DECODER_DELAY) << 12 | _DECODER_DELAY
    lame = b"LAME3.100".ljust(_LAME_DELAY_AT, b"\0") + delay_and_padding.to_bytes(3)
    return (silent[: frame.xing_at] + xing + lame).ljust(frame.size, b"\0") + silent


def _needs_earlier_frames(first: bytes) -> bool:
    """Whether a frame's data begins in those before it, as where a file was cut out of a longer one."""
    side_information = first[4:6] if first[1] & _NO_CHECKSUM else first[6:8]
    bits = 9 if first[1] >> 3 & 3 == _MPEG1 else 8
    return int.from_bytes(side_information) >> (16 - bits) > 0
