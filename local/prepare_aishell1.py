"""Prepare AISHELL-1: transcript/aishell_transcript*.txt, and wav/{train,dev,test}/S####/.

A speaker's wav/S####.tar.gz that has not been unpacked is unpacked under DATA, as the corpus is never written to.
"""

import re
import tarfile
import zlib
from pathlib import Path, PurePosixPath

from syllakit.base.io.files import safe_name
from syllakit.local._corpus import MAX_MADE_BYTES, Corpus, by_stem, split_in_path
from syllakit.local._splits import run_preparer
from syllakit.signal.audio.read import SUFFIXES

NAME = "AISHELL-1"
_TRANSCRIPTS = r"aishell_transcript.*\.txt"


def recognise(corpus: Corpus) -> bool:
    return bool(corpus.named(_TRANSCRIPTS))


def read(corpus: Corpus) -> None:
    recordings = {
        name: (path, split_in_path(path, corpus.folder)) for name, path in by_stem(corpus.audio_files).items()
    }
    unpacked = {_speaker(name) for name in recordings}
    for archive in corpus.named(r"S\d+\.(tar\.gz|tgz|tar)"):
        if _speaker(archive.name) not in unpacked:
            recordings |= _unpack(archive, corpus)
    for transcript in corpus.named(_TRANSCRIPTS):
        for source, line in corpus.lines(transcript):
            name, *words = line.split()
            audio, split = recordings.get(name.lower(), (None, ""))
            corpus.add(audio, "".join(words), _speaker(name), source, split, id=name)
    corpus.list_unused(path for path, _ in recordings.values())


def _speaker(name: str) -> str:
    found = re.search(r"S\d+", name.upper())
    return found[0] if found else name


def _unpack(archive: Path, corpus: Corpus) -> dict[str, tuple[Path, str]]:
    """A member's own path is never used to write it."""
    recordings, room = {}, MAX_MADE_BYTES
    try:
        with tarfile.open(archive) as opened:
            for member in opened:
                name = PurePosixPath(member.name)
                if (room := room - member.size) < 0:
                    corpus.skip(archive, f"unpacks to over {MAX_MADE_BYTES >> 20} MB; unpack it yourself")
                    break
                is_audio = name.suffix.lower() in SUFFIXES and not name.name.startswith(".")
                if is_audio and member.isfile() and (file := opened.extractfile(member)):
                    path = corpus.keep(f"{_speaker(archive.name)}/{safe_name(name.stem)}{name.suffix}", file.read())
                    recordings[name.stem.lower()] = path, split_in_path(Path("/", *name.parts), Path("/"))
    except (tarfile.TarError, EOFError, zlib.error) as error:
        corpus.skip(archive, f"cannot be unpacked ({error}); copy it again")
    return recordings


if __name__ == "__main__":
    run_preparer(read, __doc__)
