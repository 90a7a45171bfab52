"""Prepare a Kaldi data directory, or a folder of them whose names say train, dev or test.

It needs wav.scp and text; utt2spk and segments are used if they are there. A command in wav.scp is run only
with --allow-commands, and once. Its audio is kept under DATA, and so is that of an archive (wav.ark:OFFSET).
"""

import math
import re
import subprocess
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

from syllakit.base.io.files import safe_name
from syllakit.errors import SyllakitError, place
from syllakit.local._corpus import Corpus
from syllakit.local._kaldi_folders import choose_folders, data_folders
from syllakit.local._splits import run_preparer
from syllakit.signal.audio.channels import parse_channel
from syllakit.signal.audio.read import check_end, read_seconds
from syllakit.signal.datadir import read_map_lines

NAME = "Kaldi data directory"
_IN_ARCHIVE = re.compile(r"(.+):(\d{1,15})")

Table = dict[str, tuple[str, str]]  # For each id: the rest of its line, and where that is.


class _Segment(NamedTuple):
    recording: str
    span: tuple[float, float] | None = None
    channel: int | None = None


def recognise(corpus: Corpus) -> bool:
    return bool(data_folders(corpus))


def read(corpus: Corpus) -> None:
    made: dict[str, Path] = {}  # By its entry in wav.scp, so that what two splits share is one file.
    for folder, (split, held_out) in choose_folders(corpus).items():
        _read_folder(folder, split, held_out, made, corpus)


def _read_folder(folder: Path, split: str, held_out: set[str], made: dict[str, Path], corpus: Corpus) -> None:
    names = ("wav.scp", "text", "utt2spk", "segments", "utt2reading", "utt2channel")
    recordings, texts, speakers, segments, readings, channels = (_table(folder / name, corpus) for name in names)
    seconds_of = cache(_seconds)

    @cache
    def audio_of(recording: str) -> Path | SyllakitError:
        try:
            return _audio(recording, recordings[recording][0], folder, made, corpus)
        except SyllakitError as error:
            return error

    for key, (text, source) in texts.items():
        if key in held_out:
            corpus.skip(source, f"{key} is held out in another folder, so it is not trained on; keep it in one")
            continue
        speaker = speakers.get(key, [""])[0]
        reading = readings.get(key, [""])[0]
        lose = partial(corpus.lose, text=text, speaker=speaker, split=split, id=key, reading=reading)
        timing, timed_at = segments.get(key, (f"{key} 0 -1", source))
        try:
            segment = _parse_segment(f"{timing} {channels.get(key, [''])[0]}")
        except SyllakitError as error:
            lose(timed_at, str(error))
            continue
        if segment.recording not in recordings:
            lose(source, f"text without audio: wav.scp has no {segment.recording}; add it, or remove the line")
            continue
        audio = audio_of(segment.recording)
        if isinstance(audio, SyllakitError):
            lose(recordings[segment.recording][1], str(audio))
            continue
        try:
            if segment.span:
                check_end(segment.span[1], seconds_of(audio))
        except SyllakitError as error:
            lose(timed_at, str(error))
            continue
        part = {"span": segment.span, "channel": segment.channel}
        corpus.add(audio, text, speaker, source, split, id=key, reading=reading, **part)
    named = {timing.split()[0] for timing, _ in segments.values() if timing}
    for key, (_, source) in ({key: recordings[key] for key in recordings.keys() - named} | segments).items():
        if key not in texts:
            corpus.skip(source, f"audio without text: text has no {key}; add it, or remove the line")


def _parse_segment(timing: str) -> _Segment:
    """A recording, a start, an end, which is -1 for the recording's own, and optionally a channel."""
    fields = timing.split()
    with suppress(ValueError, IndexError):
        start = float(fields[1])
        end = math.inf if float(fields[2]) == -1 else float(fields[2])
        if 0 <= start < end:
            span = None if (start, end) == (0, math.inf) else (start, end)
            return _Segment(fields[0], span, parse_channel("".join(fields[3:4])))
    raise SyllakitError("a segment needs a recording, a start and a later end, in seconds; correct the line")


def _seconds(audio: Path) -> float:
    with suppress(SyllakitError):  # It is listed when it is read.
        return read_seconds(audio)
    return math.inf


def _table(path: Path, corpus: Corpus) -> Table:
    table: Table = {}
    try:
        for number, key, rest in read_map_lines(path, typed=True) if path.exists() else []:
            if table.setdefault(key, (rest, place(path, number)))[1] != place(path, number):
                corpus.skip(place(path, number), f"{key} is given twice; the first is kept")
    except SyllakitError as error:
        corpus.skip(path, str(error))
    return table


def _audio(recording: str, written: str, folder: Path, made: dict[str, Path], corpus: Corpus) -> Path:
    if written.endswith("|"):
        if not corpus.allow_commands:
            raise SyllakitError("a command is not run without --allow-commands; pass it if you trust this corpus")
        base = folder.parents[1] if folder.parent.name == "data" else folder
        entry = f"{base} {written}"
        make = partial(_run, written[:-1], base)
    else:
        path = _locate(written, folder, corpus)
        if path.is_file() or not (archived := _IN_ARCHIVE.fullmatch(written)):
            return path
        archive = _locate(archived[1], folder, corpus)
        if not archive.is_file():
            return archive
        entry = f"{archive}:{archived[2]}"
        make = partial(_unpack, archive, int(archived[2]))
    if entry not in made:
        # Folders of one name, as in clean/test and noisy/test, must not share their files.
        owner = "/".join(folder.relative_to(corpus.folder).parts).removeprefix("data/") or folder.name
        made[entry] = corpus.keep(f"{safe_name(owner)}/{safe_name(recording)}.wav", make())
    return made[entry]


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


if __name__ == "__main__":
    run_preparer(read, __doc__)
