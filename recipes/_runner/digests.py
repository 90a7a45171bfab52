"""Short digests of files, by which a run tells whether a stage's inputs have changed."""

import hashlib
import json
import os
from collections.abc import Iterable
from pathlib import Path

from syllakit.base.io.files import file_stamp, walk_files
from syllakit.signal.audio.read import SUFFIXES

_LENGTH = 16


class Digests:
    """A file is read only if its stamp, which is its size and time, differs from when it was last read.

    A file's name counts from the work directory, unless it is absolute.
    """

    def __init__(self, work: Path, known: dict[str, list[str]]) -> None:
        self.known = known  # The stamp and the digest of each file that has been read. The ledger stores them.
        self._work = str(work)
        self._stamps: dict[str, str] = {}
        self._given: dict[Path, str] = {}

    def look_again(self) -> None:
        """Files have been written since they were looked at."""
        self._stamps.clear()
        self._given.clear()

    def stamp(self, name: str) -> str:
        if name not in self._stamps:
            # A Path for each file would double the time.
            self._stamps[name] = file_stamp(os.path.join(self._work, name))  # noqa: PTH118
        return self._stamps[name]

    def of_files(self, names: Iterable[str]) -> str:
        return _combine((name, self._of_content(name)) for name in sorted(names))

    def of_given(self, path: Path) -> str:
        """Of a user's file or folder, wherever it lies."""
        if path not in self._given:
            files = walk_files(path) if path.is_dir() else [path]
            parts = ((str(file).removeprefix(str(path)), self._of_given_file(file)) for file in files)
            self._given[path] = _combine(parts)
        return self._given[path]

    def _of_given_file(self, file: Path) -> str:
        """A recording goes by its stamp, as a corpus can be huge."""
        if file.suffix.lower() in SUFFIXES:
            return file_stamp(file)
        return self._of_content(str(file))

    def _of_content(self, name: str) -> str:
        stamp = self.stamp(name)
        known_stamp, digest = self.known.get(name, ["", ""])
        if stamp != known_stamp:
            try:
                with Path(self._work, name).open("rb") as file:
                    digest = hashlib.file_digest(file, "sha1").hexdigest()[:_LENGTH]
            except OSError:
                return "unreadable"
            self.known[name] = [stamp, digest]
        return digest


def _combine(parts: Iterable[tuple[str, str]]) -> str:
    return hashlib.sha1(json.dumps(list(parts)).encode()).hexdigest()[:_LENGTH]
