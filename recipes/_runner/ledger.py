"""What a work directory remembers: for each stage, what it was made from and which files it wrote."""

import hashlib
import json
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cache, reduce
from pathlib import Path
from typing import Any

from syllakit.base.io.files import (
    MISSING,
    STATE_FOLDER,
    file_stamp,
    protecting,
    read_json,
    remove_partial_files,
    walk_files,
    write_text,
)
from syllakit.errors import bad_file
from syllakit.signal.audio.read import SUFFIXES

FORMAT_VERSION = 1
Signature = dict[str, Any]  # Each setting's value, and a digest of each input.


class Ledger:
    def __init__(self, work: Path) -> None:
        self.work, self._path = work, work / STATE_FOLDER / "ledger.json"
        content: Any = read_json(self._path) if self._path.exists() else {"format_version": FORMAT_VERSION}
        if content.get("format_version") != FORMAT_VERSION:
            raise bad_file(work, "was made by a newer syllakit; upgrade, or choose another --work")
        self.run: dict[str, Any] = content.get("run", {})
        self.stages: dict[str, dict[str, Any]] = content.get("stages", {})
        self._digests: dict[str, list[Any]] = content.get("digests", {})
        # What has been looked at since a stage last wrote.
        self._root, self._stamp, self._folders = str(work), cache(file_stamp), dict[str | Path, str]()

    def save(self) -> None:
        content = {"format_version": FORMAT_VERSION, "run": self.run, "stages": self.stages, "digests": self._digests}
        write_text(self._path, json.dumps(content))

    def is_finished(self, stage: str) -> bool:
        return "signature" in self.stages.get(stage, {})

    def outputs(self, stage: str) -> list[str]:
        return self.stages.get(stage, {}).get("outputs", [])

    def results(self, stages: Iterable[str]) -> dict[str, Any]:
        """Of those that are finished, the later over the earlier."""
        return reduce(_merged, (self.stages[stage]["results"] for stage in stages if self.is_finished(stage)), {})

    def missing_output(self, stage: str) -> str | None:
        return next((name for name in self.outputs(stage) if self._stamp(f"{self.work}/{name}") == MISSING), None)

    def digest_of_made(self, folder: str) -> str:
        """Of the files that stages wrote there. The user's own files beside them do not count."""
        if folder not in self._folders:
            names = [
                name for stage in self.stages for name in self.outputs(stage) if f"{name}/".startswith(f"{folder}/")
            ]
            self._folders[folder] = _combine((name, self._content_digest(name)) for name in sorted(names))
        return self._folders[folder]

    def digest_of_given(self, path: Path) -> str:
        """Of a user's file or folder. Recordings go by their size and time, as a corpus can be huge."""

        def digest(file: Path) -> str:
            return file_stamp(file) if file.suffix.lower() in SUFFIXES else self._content_digest(str(file))

        if path not in self._folders:
            files = walk_files(path) if path.is_dir() else [path]
            self._folders[path] = _combine((str(file).removeprefix(str(path)), digest(file)) for file in files)
        return self._folders[path]

    def _content_digest(self, name: str) -> str:
        path = os.path.join(self._root, name)  # noqa: PTH118  A Path for each file would double the time.
        stamp = self._stamp(path)
        if self._digests.get(name, [None])[0] != stamp:
            try:
                with Path(path).open("rb") as file:
                    self._digests[name] = [stamp, hashlib.file_digest(file, "sha1").hexdigest()[:16]]
            except OSError:
                return "unreadable"
        return self._digests[name][1]

    @contextmanager
    def writing(self, stage: str, makes: Iterable[str], signature: Signature) -> Iterator[dict[str, Any]]:
        """Guard the user's files while a stage writes, and mark it finished only if it ends well."""
        record = self.stages.setdefault(stage, {})
        present = self._files_in(makes)
        # After an attempt that was cut short, a file that is new is that attempt's own.
        was_cut_short = "foreign" in record and "signature" not in record
        foreign = present & set(record["foreign"]) if was_cut_short else present - set(record.get("outputs", []))
        record.pop("signature", None)
        record["foreign"] = sorted(foreign)
        self.save()
        for name in [*makes, STATE_FOLDER]:
            remove_partial_files(self.work / name)
        with protecting(self.work / name for name in foreign):
            yield record
        self._stamp.cache_clear()
        self._folders.clear()
        record |= {"signature": signature, "outputs": sorted(self._files_in(makes) - foreign)}
        self.save()

    def _files_in(self, makes: Iterable[str]) -> set[str]:
        paths = [self.work / name for name in makes]
        files = [file for path in paths for file in ([path] if path.is_file() else walk_files(path))]
        return {file.relative_to(self.work).as_posix() for file in files}


def _merged(earlier: dict[str, Any], later: dict[str, Any]) -> dict[str, Any]:
    return earlier | {
        key: _merged(earlier[key], value) if isinstance(earlier.get(key), dict) else value
        for key, value in later.items()
    }


def _combine(parts: Iterable[tuple[str, str]]) -> str:
    return hashlib.sha1(json.dumps(list(parts)).encode()).hexdigest()[:16]
