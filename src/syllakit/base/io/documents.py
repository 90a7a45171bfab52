"""The text files in a file, a folder or an archive."""

import bz2
import gzip
import lzma
import re
import tarfile
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from typing import IO, Any

from syllakit.base.io.files import walk_files
from syllakit.errors import bad_file

MAX_UNPACKED_BYTES = 1 << 30
_COMPRESSORS: dict[str, Any] = {".gz": gzip, ".bz2": bz2, ".xz": lzma}
_TEXT_SUFFIXES = {"", ".txt", ".text", ".tsv", ".csv", ".md", ".html", ".htm", ".xhtml", ".xml"}


def read_documents(source: Path) -> Iterator[tuple[str, bytes]]:
    """The name and the bytes of each. Archives are read in memory, so no member is ever written anywhere."""
    if not source.exists():
        raise bad_file(source, "no such file or folder; check --text")
    for path in walk_files(source) if source.is_dir() else [source]:
        room = MAX_UNPACKED_BYTES
        try:
            for name, file in _members(path, is_named=path == source):
                content = file.read(room + 1)
                room -= len(content)
                if room < 0:
                    raise bad_file(path, f"unpacks to over {MAX_UNPACKED_BYTES >> 20} MB; split it")
                yield name, content
        except (
            OSError,
            EOFError,
            RuntimeError,
            tarfile.TarError,
            zipfile.BadZipFile,
            lzma.LZMAError,
            zlib.error,
        ) as error:
            raise bad_file(path, f"cannot be read or unpacked ({error}); copy it again") from None


def _members(path: Path, *, is_named: bool) -> Iterator[tuple[str, IO[bytes]]]:
    if path.suffix.lower() == ".zip":
        with zipfile.ZipFile(path) as zipped:
            yield from ((f"{path}/{name}", zipped.open(name)) for name in zipped.namelist() if _is_text(name))
    elif re.search(r"\.(tar(\.\w+)?|tgz|txz|tbz2?)$", path.name.lower()):
        with tarfile.open(path) as archive:
            for member in archive:
                file = archive.extractfile(member) if member.isfile() and _is_text(member.name) else None
                if file:
                    yield f"{path}/{member.name}", file
    elif compressor := _COMPRESSORS.get(path.suffix.lower()):
        with compressor.open(path) as file:
            yield str(path.with_suffix("")), file
    elif is_named or _is_text(path.name):
        with path.open("rb") as file:
            yield str(path), file


def _is_text(name: str) -> bool:
    member = PurePosixPath(name)
    is_litter = member.name.startswith(".") or "__MACOSX" in member.parts or name.endswith("/")
    return member.suffix.lower() in _TEXT_SUFFIXES and not is_litter
