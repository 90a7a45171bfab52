"""Writing into a user's folder again and again, without ever replacing what the user has put or edited there."""

import hashlib
from pathlib import Path

from syllakit.base.io.files import read_bytes, safe_name, write_bytes, write_lines
from syllakit.errors import SyllakitError, bad_file


class OwnFiles:
    """`state` is a folder that keeps the digest of each file that was written."""

    def __init__(self, folder: Path, state: Path) -> None:
        self.folder = folder
        self.state = state

    def check(self, name: Path) -> None:
        """Refuse a file that is there, unless it is as `write` left it."""
        path = self.folder / name
        if not path.exists():
            return
        record = self._record(name)
        digests = read_bytes(record).decode().split() if record.exists() else []
        if not digests or _digest(read_bytes(path)) not in digests:
            raise in_the_way(path)

    def write(self, name: Path, text: str) -> None:
        """The digests of both the old and the new content go first, so that it can be cut short anywhere."""
        self.check(name)
        path = self.folder / name
        content = text.encode("utf-8", "surrogateescape")
        digests = [_digest(content)]
        if path.exists():
            digests.append(_digest(read_bytes(path)))
        write_lines(self._record(name), digests)
        write_bytes(path, content)

    def _record(self, name: Path) -> Path:
        return self.state / f"{safe_name(name.as_posix())}.sha1"


def in_the_way(path: Path) -> SyllakitError:
    """The error for a file of the user's that would be replaced."""
    return bad_file(path, "is there already, and may hold your edits; move it, or choose another --textgrids")


def _digest(content: bytes) -> str:
    return hashlib.sha1(content).hexdigest()
