"""Telling a recording's container from its bytes, and finding every stream in it."""

import re
import struct
from pathlib import Path

from syllakit.signal.audio.mp3 import FoundStream, mp3_streams, starts_frames
from syllakit.signal.audio.ogg import ogg_streams
from syllakit.signal.audio.splice import Content, Pieces

OPENING_BYTES = 8192  # Enough for `is_encoded`.
WAV_HEADER_BYTES = 44
_SIGNATURE = re.compile(
    rb"RIFF|RIFX|RF64|riff|FORM|caff|\.snd|NIST_1A"  # Samples behind a header.
    rb"|OggS|fLaC|ID3[\x02-\x04]|wvpk|MAC |TTA1|ADIF|#!AMR|\x02?#!SILK"
    rb"|....(ftyp|styp|moov|moof)|\x1a\x45\xdf\xa3|\x30\x26\xb2\x75|FLV\x01|\.RMF"  # MP4, WebM, WMA and other video.
    rb"|\x00\x00\x01\xba|(G[^G].{186}){8}"  # MPEG's program and transport streams.
    rb"|\x1f\x8b\x08|PK\x03\x04|BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd|7z\xbc\xaf",  # Archives.
    re.DOTALL,
)
_AAC_FRAME = re.compile(rb"\xff[\xf0\xf1\xf8\xf9].{5}", re.DOTALL)
_AC3_FRAMES = re.compile(rb"\x0b\x77..(...).{57,3833}?\x0b\x77..\1", re.DOTALL)
_FLAC_HEADER = re.compile(rb"fLaC[\x00\x80]\x00\x00\x22")
_CHUNK_NAME = re.compile(rb"[ -~]{4}")
_MAX_WAV_BYTES = 0xFFFFFFFF
_MAX_PADDING = 1024


def is_encoded(opening: bytes) -> bool:
    """Whether these are the first bytes of a file in some format, and not raw samples."""
    return bool(_SIGNATURE.match(opening) or _AC3_FRAMES.match(opening)) or starts_frames(opening) or _is_aac(opening)


def _is_aac(opening: bytes) -> bool:
    position = 0
    for _ in range(3):
        header = _AAC_FRAME.match(opening, position)
        if not header:
            return False
        size = int.from_bytes(header[0][3:6]) >> 5 & 0x1FFF
        if not len(header[0]) <= size < len(opening) - position:
            return False
        position += size
    return True


def is_plain_wav(header: bytes, file_bytes: int) -> bool:
    """Whether the usual header accounts for the whole file, so that it need not be searched."""
    claimed = int.from_bytes(header[40:WAV_HEADER_BYTES], "little")
    return header[:4] == b"RIFF" and header[36:40] == b"data" and WAV_HEADER_BYTES + claimed == file_bytes


def find_streams(content: Content, path: Path) -> list[FoundStream]:
    """What libsndfile must be given, one after another, to read all of a file."""
    opening = content[:4]
    streams: list[Pieces] = []
    if opening == b"RIFF":
        streams = _wav_streams(content)
    elif opening == b"OggS":
        streams = ogg_streams(content, path)
    elif opening == b"fLaC":
        starts = [found.start() for found in _FLAC_HEADER.finditer(content)]
        streams = [[range(start, end)] for start, end in zip(starts, [*starts[1:], len(content)], strict=False)]
    elif opening.startswith((b"ID3", b"\xff")):
        return mp3_streams(content, path) or [FoundStream([range(len(content))])]
    return [FoundStream(pieces) for pieces in streams or [[range(len(content))]]]


def _wav_streams(content: Content) -> list[Pieces]:
    """Files may be joined, and a recorder that is cut off leaves the length of its data at 0, or too small."""
    streams: list[Pieces] = []
    start = 0
    position = 12
    while position + 8 <= len(content) and _CHUNK_NAME.match(content, position):
        name, size = struct.unpack_from("<4sI", content, position)
        body = position + 8
        position = body + size + size % 2
        if size % 2 and content[position - 1 : position + 3] == b"RIFF":  # It was not padded to an even length.
            position -= 1
        if name == b"RIFF":
            streams.append([range(start, body - 8)])
            start = body - 8
            position = start + 12
        elif name == b"data" and _goes_on(content, body, size):
            whole = min(len(content) - start, _MAX_WAV_BYTES)
            header: Pieces = [b"RIFF", struct.pack("<I", whole - 8), range(start + 8, body - 4)]
            return [*streams, [*header, struct.pack("<I", whole - (body - start)), range(body, len(content))]]
    return [*streams, [range(start, len(content))]]


def _goes_on(content: Content, body: int, size: int) -> bool:
    """Whether samples follow the end that a WAV file's data claims, and not padding, a tag or another chunk."""
    end = body + size
    if size and len(content) - end <= _MAX_PADDING:
        return False
    for start in (end, end + size % 2):
        following = content[start : start + 8]
        fits = start + int.from_bytes(following[4:], "little") <= len(content)
        if following.startswith((b"RIFF", b"ID3", b"APETAGEX")) or (_CHUNK_NAME.match(following) and fits):
            return False
    return True
