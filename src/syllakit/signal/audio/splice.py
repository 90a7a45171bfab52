"""A stream that is put together from ranges of a file and from new bytes, so that mending one copies nothing."""

import io
import mmap
from bisect import bisect_right
from collections.abc import Sequence
from itertools import accumulate
from typing import IO, Any

Content = bytes | mmap.mmap
Pieces = Sequence[range | bytes]  # A range is of the file's bytes.


class Splice(io.RawIOBase):
    def __init__(self, file: IO[bytes], pieces: Pieces) -> None:
        self._file = file
        self._pieces = pieces
        self._starts = [0, *accumulate(map(len, pieces))]
        self._position = 0

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        origins = {io.SEEK_SET: 0, io.SEEK_CUR: self._position, io.SEEK_END: self._starts[-1]}
        self._position = max(origins[whence] + offset, 0)
        return self._position

    def readinto(self, buffer: Any) -> int:
        filled = 0
        while filled < len(buffer):
            content = self._read_piece(len(buffer) - filled)
            if not content:
                break
            buffer[filled : filled + len(content)] = content
            filled += len(content)
            self._position += len(content)
        return filled

    def _read_piece(self, count: int) -> bytes:
        if self._position >= self._starts[-1]:
            return b""
        index = bisect_right(self._starts, self._position) - 1
        offset = self._position - self._starts[index]
        wanted = self._pieces[index][offset : offset + count]
        if isinstance(wanted, bytes):
            return wanted
        self._file.seek(wanted.start)
        return self._file.read(len(wanted))
