"""What a work directory remembers: for each stage, what it was made from and which files it wrote."""

import json
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from enum import Enum, auto
from pathlib import Path
from typing import Any

from syllakit import __version__
from syllakit.base.io.files import (
    MISSING,
    STATE_FOLDER,
    protecting,
    read_json,
    remove_partial_files,
    walk_files,
    write_text,
)
from syllakit.errors import bad_file
from syllakit.recipes._runner.digests import Digests

FORMAT_VERSION = 1
Signature = dict[str, Any]  # Each setting's value, and a digest of each input.


class State(Enum):
    NEW = auto()
    BEGUN = auto()  # It is running, or it was cut short.
    FINISHED = auto()


@dataclass
class Record:
    """One stage. While it is BEGUN, `outputs` and `results` are still those of the last time that it finished."""

    state: State = State.NEW
    signature: Signature = field(default_factory=dict)
    outputs: list[str] = field(default_factory=list)  # The files that it wrote, named from the work directory.
    foreign: list[str] = field(default_factory=list)  # The user's own files in the folders that it writes.
    results: dict[str, Any] = field(default_factory=dict)
    release: str = ""  # The version that finished it. Releases up to 0.5.0 did not say.

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Record":
        """The file holds no state: a stage is there once it has begun, and has a signature once it has finished."""
        return cls(
            state=State.FINISHED if "signature" in stored else State.BEGUN,
            signature=stored.get("signature", {}),
            outputs=stored.get("outputs", []),
            foreign=stored.get("foreign", []),
            results=stored.get("results", {}),
            release=stored.get("release", ""),
        )

    def to_json(self) -> dict[str, Any]:
        stored = {"foreign": self.foreign, "outputs": self.outputs, "results": self.results, "release": self.release}
        if self.state is State.FINISHED:
            return stored | {"signature": self.signature}
        return stored


class Ledger:
    def __init__(self, work: Path) -> None:
        self.work = work
        self._path = work / STATE_FOLDER / "ledger.json"
        stored = self._read()
        run = stored.get("run", {})
        self.recipe: str = run.get("recipe", "")
        self.corpus: list[str] = run.get("corpus", [])  # That of the last run. A demo has none.
        self.home: str = run.get("home", "")  # Where the work directory lay then. Releases up to 0.5.0 did not say.
        self.stages = {name: Record.from_json(record) for name, record in stored.get("stages", {}).items()}
        self._digests = Digests(work, stored.get("digests", {}))
        self._folder_digests: dict[str, str] = {}

    def _read(self) -> dict[str, Any]:
        if not self._path.exists():
            return {}
        stored = read_json(self._path)
        if stored.get("format_version") != FORMAT_VERSION:
            raise bad_file(self.work, "was made by a newer syllakit; upgrade, or choose another --work")
        return stored

    def save(self) -> None:
        stored = {
            "format_version": FORMAT_VERSION,
            "run": {"recipe": self.recipe, "corpus": self.corpus, "home": self.home},
            "stages": {name: record.to_json() for name, record in self.stages.items()},
            "digests": self._digests.known,
        }
        write_text(self._path, json.dumps(stored))

    def record(self, stage: str) -> Record:
        return self.stages.get(stage, Record())

    def is_finished(self, stage: str) -> bool:
        return self.record(stage).state is State.FINISHED

    def signature(self, stage: str) -> Signature:
        """What a finished stage was made from. That of any other is empty."""
        return self.record(stage).signature

    def outputs(self, stage: str) -> list[str]:
        return self.record(stage).outputs

    def all_outputs(self) -> list[str]:
        return [name for record in self.stages.values() for name in record.outputs]

    def missing_output(self, stage: str) -> str | None:
        return next((name for name in self.outputs(stage) if self._digests.stamp(name) == MISSING), None)

    def results(self, stages: Iterable[str]) -> dict[str, Any]:
        """Of those that are finished, the later over the earlier."""
        results: dict[str, Any] = {}
        for stage in stages:
            if self.is_finished(stage):
                results = _merged(results, self.stages[stage].results)
        return results

    def digest_of_made(self, folder: str) -> str:
        """Of the files that stages wrote there. The user's own files beside them do not count."""
        if folder not in self._folder_digests:
            names = [name for name in self.all_outputs() if is_within(name, folder)]
            self._folder_digests[folder] = self._digests.of_files(names)
        return self._folder_digests[folder]

    def digest_of_given(self, path: Path) -> str:
        return self._digests.of_given(path)

    def look_again(self) -> None:
        """Files have been written since they were looked at."""
        self._digests.look_again()
        self._folder_digests.clear()

    @contextmanager
    def writing(self, stage: str, makes: Sequence[str], signature: Signature) -> Iterator[Record]:
        """Guard the user's files while a stage writes, and mark it finished only if it ends well."""
        record = self.stages.setdefault(stage, Record())
        present = self._files_in(makes)
        if record.state is State.BEGUN:  # noqa: SIM108
            foreign = present & set(record.foreign)  # A file that has appeared since is the last attempt's own.
        else:
            foreign = present - set(record.outputs)
        record.state = State.BEGUN
        record.signature = {}
        record.foreign = sorted(foreign)
        self.save()

        for name in [*makes, STATE_FOLDER]:
            remove_partial_files(self.work / name)
        with protecting(self.work / name for name in foreign):
            yield record

        self.look_again()
        record.state = State.FINISHED
        record.signature = signature
        record.outputs = sorted(self._files_in(makes) - foreign)
        record.release = __version__
        self.save()

    def _files_in(self, makes: Sequence[str]) -> set[str]:
        files: list[Path] = []
        for name in makes:
            path = self.work / name
            files += [path] if path.is_file() else walk_files(path)
        start = len(self.work.parts)
        return {"/".join(file.parts[start:]) for file in files}


def is_within(name: str, folder: str) -> bool:
    """Whether a name in the work directory is that folder, or lies in it."""
    return name == folder or name.startswith(f"{folder}/")


def _merged(earlier: dict[str, Any], later: dict[str, Any]) -> dict[str, Any]:
    merged = dict(earlier)
    for key, value in later.items():
        merged[key] = _merged(earlier[key], value) if isinstance(earlier.get(key), dict) else value
    return merged
