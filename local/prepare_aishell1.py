"""Prepare AISHELL-1: transcript/aishell_transcript*.txt, and wav/{train,dev,test}/S####/.

A speaker's wav/S####.tar.gz that has not been unpacked is unpacked under DATA, as the corpus is never written to.
"""

import re
import tarfile
import zlib
from collections.abc import Sequence
from functools import partial
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from syllakit.base.io.files import safe_name, update_file
from syllakit.local._corpus import MAX_MADE_BYTES, Corpus, by_stem, split_in_path
from syllakit.local._splits import run_preparer
from syllakit.scripting.runtime.jobs import map_batches
from syllakit.signal.audio.read import SUFFIXES
from syllakit.signal.datadir import Skipped

NAME = "AISHELL-1"
_TRANSCRIPTS = r"aishell_transcript.*\.txt"


class _Unpacked(NamedTuple):
    recordings: dict[str, tuple[Path, str]]  # By name in lower case: the file, and its split.
    skipped: list[Skipped]


def recognise(corpus: Corpus) -> bool:
    return bool(corpus.named(_TRANSCRIPTS))


def read(corpus: Corpus) -> None:
    recordings = {
        name: (path, split_in_path(path, corpus.folder)) for name, path in by_stem(corpus.audio_files).items()
    }
    unpacked = {_speaker(name) for name in recordings}
    archives: dict[str, list[Path]] = {}  # One job takes all of a speaker's, as they write into one folder.
    for archive in corpus.named(r"S\d+\.(tar\.gz|tgz|tar)"):
        if _speaker(archive.name) not in unpacked:
            archives.setdefault(_speaker(archive.name), []).append(archive)
    job = partial(_unpack_speakers, corpus.scratch)
    for batch in map_batches(job, list(archives.values()), size=1, nj=corpus.nj, title="unpacking"):
        for found, skipped in batch:
            recordings |= found
            corpus.skipped += skipped
    for transcript in corpus.named(_TRANSCRIPTS):
        for source, line in corpus.lines(transcript):
            name, *words = line.split()
            audio, split = recordings.get(name.lower(), (None, ""))
            corpus.add(audio, "".join(words), _speaker(name), source, split, id=name)
    corpus.list_unused(path for path, _ in recordings.values())


def _speaker(name: str) -> str:
    found = re.search(r"S\d+", name.upper())
    return found[0] if found else name


def _unpack_speakers(scratch: Path, speakers: Sequence[list[Path]]) -> list[_Unpacked]:
    return [_unpack(archive, scratch) for archives in speakers for archive in archives]


def _unpack(archive: Path, scratch: Path) -> _Unpacked:
    """A member's own path is never used to write it."""
    recordings = {}
    skipped = []
    room = MAX_MADE_BYTES
    try:
        with tarfile.open(archive) as opened:
            for member in opened:
                name = PurePosixPath(member.name)
                room -= member.size
                if room < 0:
                    reason = f"unpacks to over {MAX_MADE_BYTES >> 20} MB; unpack it yourself"
                    skipped.append(Skipped(str(archive), reason))
                    break
                is_audio = name.suffix.lower() in SUFFIXES and not name.name.startswith(".")
                file = opened.extractfile(member) if is_audio and member.isfile() else None
                if file:
                    path = scratch / _speaker(archive.name) / f"{safe_name(name.stem)}{name.suffix}"
                    update_file(path, file.read())
                    recordings[name.stem.lower()] = path, split_in_path(Path("/", *name.parts), Path("/"))
    except (tarfile.TarError, EOFError, zlib.error) as error:
        skipped.append(Skipped(str(archive), f"cannot be unpacked ({error}); copy it again"))
    return _Unpacked(recordings, skipped)


if __name__ == "__main__":
    run_preparer(read, __doc__)
