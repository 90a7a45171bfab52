"""Writing into a user's folder again and again, without ever replacing what the user has put or edited there."""

import hashlib
from pathlib import Path

from syllakit.base.io.files import read_bytes, safe_name, write_bytes, write_lines
from syllakit.errors import SyllakitError, bad_file


class OwnFiles:
    """`state` is a folder that keeps the digest of each file that was written."""

    def __init__(self, folder: Path, state: Path) -> None:
        self.folder, self.state = folder, state

    def check(self, name: Path) -> None:
        path, record = self.folder / name, self._record(name)
        if path.exists() and not (record.exists() and _digest(read_bytes(path)) in read_bytes(record).decode().split()):
            raise in_the_way(path)

    def write(self, name: Path, text: str) -> None:
        """The digests of both the old and the new content go first, so that it can be cut short anywhere."""
        self.check(name)
        path, content = self.folder / name, text.encode("utf-8", "surrogateescape")
        write_lines(self._record(name), map(_digest, [content, *([read_bytes(path)] if path.exists() else [])]))
        write_bytes(path, content)

    def _record(self, name: Path) -> Path:
        return self.state / f"{safe_name(name.as_posix())}.sha1"


def in_the_way(path: Path) -> SyllakitError:
    return bad_file(path, "is there already, and may hold your edits; move it, or choose another --textgrids")


def _digest(content: bytes) -> str:
    return hashlib.sha1(content).hexdigest()
