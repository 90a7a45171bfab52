"""The audio that a wav.scp names: a file, a place in an archive, or what a command prints."""

import re
import subprocess
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import NamedTuple

from syllakit.base.io.files import safe_name, update_file
from syllakit.errors import SyllakitError
from syllakit.local._corpus import Corpus
from syllakit.scripting.runtime.jobs import map_items

_IN_ARCHIVE = re.compile(r"(.+):(\d{1,15})")


class _ToMake(NamedTuple):
    """Audio that is no file of its own yet."""

    origin: str  # The same for the same audio, in whichever folder it is named.
    make: Callable[[], bytes]


def find_recordings(
    entries: Mapping[str, str], folder: Path, made: dict[str, Path], corpus: Corpus
) -> dict[str, Path | SyllakitError]:
    """The file for each of these entries of a folder's wav.scp, or why there is none.

    Audio that has to be made is kept under the corpus's scratch folder, and noted in `made` by its origin.
    """
    # Folders of one name, as in clean/test and noisy/test, must not share their files.
    owner = "/".join(folder.relative_to(corpus.folder).parts).removeprefix("data/") or folder.name
    sources = {recording: _source(written, folder, corpus) for recording, written in entries.items()}
    jobs = {}
    for recording, source in sources.items():
        if isinstance(source, _ToMake) and source.origin not in made and source.origin not in jobs:
            jobs[source.origin] = (source, corpus.scratch / safe_name(owner) / f"{safe_name(recording)}.wav")
    files, failed = map_items(_make, jobs, nj=corpus.nj, title="making audio", size=4)
    made.update(files)
    outcomes = made | {origin: SyllakitError(reason) for origin, reason in failed}
    return {
        recording: outcomes[source.origin] if isinstance(source, _ToMake) else source
        for recording, source in sources.items()
    }


def _source(written: str, folder: Path, corpus: Corpus) -> Path | _ToMake | SyllakitError:
    if written.endswith("|"):
        if not corpus.allow_commands:
            return SyllakitError("a command is not run without --allow-commands; pass it if you trust this corpus")
        base = folder.parents[1] if folder.parent.name == "data" else folder
        return _ToMake(f"{base} {written}", partial(_run, written[:-1], base))
    path = _locate(written, folder, corpus)
    archived = _IN_ARCHIVE.fullmatch(written)
    if path.is_file() or not archived:
        return path
    name, offset = archived.groups()
    archive = _locate(name, folder, corpus)
    if not archive.is_file():
        return archive
    return _ToMake(f"{archive}:{offset}", partial(_unpack, archive, int(offset)))


def _make(job: tuple[_ToMake, Path]) -> Path:
    source, target = job
    update_file(target, source.make())  # An equal file stays as it is, so that its features stay up to date.
    return target


def _locate(written: str, folder: Path, corpus: Corpus) -> Path:
    # Kaldi's paths count from the recipe's folder, which is usually two above.
    bases = [folder, *folder.parents[:3], Path.cwd()]
    places = [corpus.locate(base, written.strip('"')) for base in bases]
    return next((path for path in places if path.is_file()), places[0])


def _run(command: str, base: Path) -> bytes:
    done = subprocess.run(command, shell=True, cwd=base, stdin=subprocess.DEVNULL, capture_output=True, check=False)
    if done.returncode or not done.stdout:
        said = done.stderr.decode(errors="replace").strip().rpartition("\n")[2] or "it gave no audio"
        raise SyllakitError(f"the command failed ({said}); correct it")
    return done.stdout


def _unpack(archive: Path, offset: int) -> bytes:
    """An archive holds whole WAV files, each after its id."""
    with suppress(OSError), archive.open("rb") as file:
        file.seek(offset)
        header = file.read(8)
        size = int.from_bytes(header[4:], "little")
        if header.startswith(b"RIFF") and offset + len(header) + size <= archive.stat().st_size:
            return header + file.read(size)
    raise SyllakitError(f"{archive} has no whole WAV file at byte {offset}; write it again with wav-copy")
