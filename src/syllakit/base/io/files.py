"""Writing files whole or not at all, and finding a user's files among the litter."""

import hashlib
import json
import os
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any

from syllakit.errors import bad_file

STATE_FOLDER = ".syllakit"  # It marks a work directory.
MISSING = "missing"  # The stamp of a file that is not there.
_LITTER = {"__macosx", "thumbs.db", "desktop.ini"}
_MAX_NAME_BYTES = 150

protected: ContextVar[frozenset[Path]] = ContextVar("protected", default=frozenset())


def write_bytes(path: Path, content: bytes) -> None:
    """Replace `path` in one step, so that a reader or a crash never sees half a file."""
    _refuse_protected(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    if path.exists() and not path.is_file() and not path.is_dir():  # Such as /dev/stdout.
        path.write_bytes(content)
        return
    partial = path.with_name(f".{path.name}.{os.getpid()}.syllakit-partial")
    try:
        partial.write_bytes(content)
        partial.replace(path)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        partial.unlink(missing_ok=True)


def remove_file(path: Path) -> None:
    """If it is there. A protected file is refused."""
    _refuse_protected(path)
    path.unlink(missing_ok=True)


def remove_partial_files(folder: Path) -> None:
    """Clear away what a killed process was writing in a folder, or to a file."""
    for path in [*folder.rglob(".*.syllakit-partial"), *folder.parent.glob(f".{folder.name}.*.syllakit-partial")]:
        path.unlink(missing_ok=True)


@contextmanager
def protecting(paths: Iterable[Path]) -> Iterator[None]:
    """Within this block, these files of the user's can be neither replaced nor removed."""
    token = protected.set(frozenset(paths))
    try:
        yield
    finally:
        protected.reset(token)


def _refuse_protected(path: Path) -> None:
    if path in protected.get():
        raise bad_file(path, "is in the way, and syllakit did not write it; move it, or choose another --work")


def write_text(path: Path, text: str) -> None:
    """In UTF-8, whole or not at all. The bytes of a path that is not UTF-8 are kept."""
    write_bytes(path, text.encode("utf-8", "surrogateescape"))


def write_lines(path: Path, lines: Iterable[str]) -> None:
    """As `write_text`, with a line end after each."""
    write_text(path, "".join(f"{line}\n" for line in lines))


def write_json(path: Path, content: Any) -> None:
    """Indented, with its letters unescaped. NaN and infinity are a ValueError."""
    write_text(path, json.dumps(content, ensure_ascii=False, indent=2, allow_nan=False) + "\n")


def read_bytes(path: Path) -> bytes:
    """A file that is missing or cannot be read is a SyllakitError, with its remedy."""
    try:
        with path.open("rb", buffering=0) as file:
            return file.readall()
    except FileNotFoundError:
        raise bad_file(path, "no such file; check the path") from None
    except OSError as error:
        raise bad_file(path, f"cannot be read ({error.strerror}); check the path and its rights") from None


def read_json(path: Path) -> Any:
    """A file that a stage wrote with `write_json`."""
    try:
        return json.loads(read_bytes(path).decode("utf-8", "surrogateescape"))
    except ValueError as error:
        raise bad_file(path, f"is not valid JSON ({error}); delete it and run its stage again") from None


def file_stamp(path: Path | str) -> str:
    """Its size and time, which change when it is replaced."""
    try:
        stat = os.stat(path)  # noqa: PTH116  A Path for each of a corpus's files would double the time.
    except OSError:
        return MISSING
    return f"{stat.st_size}:{stat.st_mtime_ns}"


def update_file(path: Path, content: bytes) -> None:
    """Write it unless it holds this already."""
    _refuse_protected(path)
    if not (path.is_file() and path.stat().st_size == len(content) and path.read_bytes() == content):
        write_bytes(path, content)


def copy_file(source: Path, target: Path) -> None:
    """A target that is equal already keeps its time, so nothing that was made from it goes stale."""
    update_file(target, read_bytes(source))


def walk_files(folder: Path) -> Iterator[Path]:
    """Every file under `folder` in a fixed order, through links, without litter or work directories."""
    visited: set[str] = set()
    for parent, folders, names in os.walk(folder, followlinks=True):
        real = os.path.realpath(parent)
        if real in visited or (visited and STATE_FOLDER in folders):
            folders.clear()
            continue
        visited.add(real)
        folders[:] = sorted(name for name in folders if not _is_litter(name))
        yield from (Path(parent, name) for name in sorted(names) if not _is_litter(name))


def _is_litter(name: str) -> bool:
    return name.startswith(".") or name.lower() in _LITTER


def safe_name(identifier: str) -> str:
    """A file name for an id that cannot leave its folder, nor collide with that of another id."""
    name = re.sub(r"[^A-Za-z0-9_-]", "_", identifier)[:_MAX_NAME_BYTES]
    if name == identifier:
        return name
    return f"{name}-{hashlib.sha1(identifier.encode('utf-8', 'surrogateescape')).hexdigest()[:10]}"
