"""The streams in an Ogg file (RFC 3533). libsndfile reads only the first of a chain."""

import struct
import zlib
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from syllakit.errors import bad_file
from syllakit.signal.audio.splice import Content, Pieces

_HEADER = struct.Struct("<4sBBqIIIB")
_GRANULE_AT = 6
_CHECKSUM_AT = 22
# A page's flags.
_CONTINUES = 1  # It continues a packet.
_OPENS = 2  # It opens a stream.
_FULL_SEGMENT = 255  # A shorter one ends its packet.
_MIRRORED = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))
# The samples at 48 kHz in a frame of each of Opus's 32 configurations (RFC 6716, 3.1).
_OPUS_FRAME_SAMPLES = [480, 960, 1920, 2880] * 3 + [480, 960] * 2 + [120, 240, 480, 960] * 4


class _Page(NamedTuple):
    start: int
    end: int
    flags: int
    granule: int  # The time at the end of its last whole packet, in samples.
    serial: int
    number: int
    segments: bytes  # Their sizes.

    @property
    def body(self) -> int:
        return self.start + _HEADER.size + len(self.segments)


def ogg_streams(content: Content, path: Path) -> list[Pieces]:
    streams: list[list[_Page]] = []
    for page in _pages(content, path):
        # Streams that are interleaved, not chained, all open before any goes on.
        if not streams or (page.flags & _OPENS and not streams[-1][-1].flags & _OPENS):
            streams.append([])
        streams[-1].append(page)
    return [_pieces(content, pages) for pages in streams]


def _pages(content: Content, path: Path) -> Iterator[_Page]:
    """Tags between pages are passed over, and so is a last page that is cut off."""
    end = 0
    while True:
        start = content.find(b"OggS", end)
        if start < 0 or start + _HEADER.size > len(content):
            return
        _, _, flags, granule, serial, number, checksum, count = _HEADER.unpack_from(content, start)
        segments = content[start + _HEADER.size : start + _HEADER.size + count]
        end = start + _HEADER.size + count + sum(segments)
        if end > len(content) and content.find(b"OggS", start + 1) < 0:
            return
        if _checksum(content[start:end]) != checksum:
            raise bad_file(path, f"is damaged at byte {start}; copy it again, or convert what is left to WAV")
        yield _Page(start, end, flags, granule, serial, number, segments)


def _checksum(page: bytes) -> int:
    """Ogg's is zlib's with the bits in the opposite order, and without the inversions at both ends."""
    blanked = page[:_CHECKSUM_AT] + bytes(4) + page[_CHECKSUM_AT + 4 :]
    mirrored = zlib.crc32(blanked.translate(_MIRRORED), 0xFFFFFFFF) ^ 0xFFFFFFFF
    return int.from_bytes(mirrored.to_bytes(4, "little").translate(_MIRRORED))


def _pieces(content: Content, pages: list[_Page]) -> Pieces:
    pieces: list[range | bytes] = []
    position = pages[0].start
    for page, granule in _opus_corrections(content, pages):
        mended = bytearray(content[page.start : page.end])
        struct.pack_into("<q", mended, _GRANULE_AT, granule)
        struct.pack_into("<I", mended, _CHECKSUM_AT, _checksum(bytes(mended)))
        pieces += [range(position, page.start), bytes(mended[: _HEADER.size])]
        position = page.start + _HEADER.size
    return [*pieces, range(position, pages[-1].end)]


def _opus_corrections(content: Content, pages: list[_Page]) -> list[tuple[_Page, int]]:
    """The pages whose time is not that of their packets, each with the true one.

    ffmpeg writes such pages when its input's clock is uneven, and libsndfile refuses them.
    """
    if content[pages[0].body : pages[0].body + 8] != b"OpusHead":
        return []
    own = [page for page in pages if page.serial == pages[0].serial]
    first = next((index for index, page in enumerate(own) if page.granule > 0), len(own))
    sound = own[first:]
    if len(sound) < 2 or sound[0].flags & _CONTINUES:
        return []
    if any(later.number != page.number + 1 for page, later in pairwise(sound)):
        return []  # Where a page is lost, the times must go on showing it.
    totals = _opus_totals(content, sound)
    timed = [(page, total) for page, total in zip(sound, totals, strict=True) if page.granule > 0]
    # A stream may begin after 0, and its last page may leave out the end of its packets.
    origin = max(min((page.granule - total for page, total in timed[:-1]), default=0), 0)
    corrections = []
    for count, (page, total) in enumerate(timed, 1):
        is_trimmed_end = count == len(timed) and page.granule < origin + total
        if page.granule != origin + total and not is_trimmed_end:
            corrections.append((page, origin + total))
    return corrections


def _opus_totals(content: Content, pages: list[_Page]) -> Iterator[int]:
    """For each page, the samples in all the packets that have ended by its end."""
    total = 0
    samples = None  # Of the packet that is open.
    for page in pages:
        position = page.body
        for size in page.segments:
            if samples is None:
                samples = _opus_samples(content[position : position + min(size, 2)])
            if size < _FULL_SEGMENT:
                total += samples
                samples = None
            position += size
        yield total


def _opus_samples(opening: bytes) -> int:
    """A packet's first two bytes tell how many frames it has, and of what length."""
    if not opening:
        return 0
    configuration = opening[0] >> 3
    count_code = opening[0] & 3  # With 3, the count is in the second byte.
    frames = (1, 2, 2, opening[-1] & 63)[count_code]
    return frames * _OPUS_FRAME_SAMPLES[configuration]
