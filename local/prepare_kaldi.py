"""Prepare a Kaldi data directory, or a folder of them whose names say train, dev or test.

It needs wav.scp and text; utt2spk and segments are used if they are there. A command in wav.scp is run only
with --allow-commands, and once. Its audio is kept under DATA, and so is that of an archive (wav.ark:OFFSET).
"""

import math
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from syllakit.errors import SyllakitError, place
from syllakit.local._corpus import Corpus
from syllakit.local._kaldi_audio import find_recordings
from syllakit.local._kaldi_folders import choose_folders, data_folders
from syllakit.local._splits import run_preparer
from syllakit.scripting.runtime.jobs import map_items
from syllakit.signal.audio.channels import parse_channel
from syllakit.signal.audio.read import check_end, read_seconds
from syllakit.signal.datadir import Skipped, read_map_lines

NAME = "Kaldi data directory"


class _Line(NamedTuple):
    rest: str  # After its id.
    place: str


Table = dict[str, _Line]
_NO_LINE = _Line("", "")


class _Segment(NamedTuple):
    recording: str
    span: tuple[float, float] | None
    channel: int | None
    place: str  # Of the line that gives it.


def recognise(corpus: Corpus) -> bool:
    return bool(data_folders(corpus))


def read(corpus: Corpus) -> None:
    made: dict[str, Path] = {}  # By its entry in wav.scp, so that what two splits share is one file.
    for folder, (split, held_out) in choose_folders(corpus).items():
        _read_folder(folder, split, held_out, made, corpus)


def _read_folder(folder: Path, split: str, held_out: set[str], made: dict[str, Path], corpus: Corpus) -> None:
    names = ("wav.scp", "text", "utt2spk", "segments", "utt2reading", "utt2channel")
    recordings, texts, speakers, timings, readings, channels = (_table(folder / name, corpus) for name in names)

    segments: dict[str, _Segment] = {}
    unusable: dict[str, Skipped] = {}
    for key, line in texts.items():
        if key in held_out:
            continue
        timing = timings.get(key, _Line(f"{key} 0 -1", line.place))
        try:
            segment = _parse_segment(f"{timing.rest} {channels.get(key, _NO_LINE).rest}", timing.place)
        except SyllakitError as error:
            unusable[key] = Skipped(timing.place, str(error))
            continue
        if segment.recording in recordings:
            segments[key] = segment
        else:
            reason = f"text without audio: wav.scp has no {segment.recording}; add it, or remove the line"
            unusable[key] = Skipped(line.place, reason)
    files, without_audio = _find_audio(segments, recordings, folder, made, corpus)
    unusable |= without_audio

    for key, (text, source) in texts.items():
        speaker = speakers.get(key, _NO_LINE).rest
        reading = readings.get(key, _NO_LINE).rest
        if key in held_out:
            corpus.skip(source, f"{key} is held out in another folder, so it is not trained on; keep it in one")
        elif key in unusable:
            corpus.lose(unusable[key].item, unusable[key].reason, text, speaker, split, id=key, reading=reading)
        else:
            span, channel = segments[key].span, segments[key].channel
            corpus.add(files[key], text, speaker, source, split, id=key, reading=reading, span=span, channel=channel)

    segmented = {timing.rest.split()[0] for timing in timings.values() if timing.rest}
    whole = {key: line for key, line in recordings.items() if key not in segmented}
    for key, line in (whole | timings).items():
        if key not in texts:
            corpus.skip(line.place, f"audio without text: text has no {key}; add it, or remove the line")


def _find_audio(
    segments: dict[str, _Segment], recordings: Table, folder: Path, made: dict[str, Path], corpus: Corpus
) -> tuple[dict[str, Path], dict[str, Skipped]]:
    """The file of each segment that lies within its recording, and what is wrong with each of the others."""
    wanted = {each.recording: recordings[each.recording].rest for each in segments.values()}
    found = find_recordings(wanted, folder, made, corpus)
    cut = {each.recording for each in segments.values() if each.span}
    to_measure = {name: audio for name, audio in found.items() if name in cut and isinstance(audio, Path)}
    # A recording that cannot be measured is listed when it is read.
    seconds, _ = map_items(read_seconds, to_measure, nj=corpus.nj, title="measuring", size=64)
    files = {}
    unusable = {}
    for key, segment in segments.items():
        audio = found[segment.recording]
        if isinstance(audio, SyllakitError):
            unusable[key] = Skipped(recordings[segment.recording].place, str(audio))
            continue
        try:
            if segment.span:
                _, end = segment.span
                check_end(end, seconds.get(segment.recording, math.inf))
            files[key] = audio
        except SyllakitError as error:
            unusable[key] = Skipped(segment.place, str(error))
    return files, unusable


def _parse_segment(timing: str, where: str) -> _Segment:
    """A recording, a start, an end, which is -1 for the recording's own, and optionally a channel."""
    with suppress(ValueError):
        recording, written_start, written_end, *others = timing.split()
        start = float(written_start)
        end = math.inf if float(written_end) == -1 else float(written_end)
        if 0 <= start < end:
            span = None if (start, end) == (0, math.inf) else (start, end)
            channel = parse_channel(others[0]) if others else None
            return _Segment(recording, span, channel, where)
    raise SyllakitError("a segment needs a recording, a start and a later end, in seconds; correct the line")


def _table(path: Path, corpus: Corpus) -> Table:
    table: Table = {}
    if not path.exists():
        return table
    try:
        for number, key, rest in read_map_lines(path, typed=True):
            if key in table:
                corpus.skip(place(path, number), f"{key} is given twice; the first is kept")
            else:
                table[key] = _Line(rest, place(path, number))
    except SyllakitError as error:
        corpus.skip(path, str(error))
    return table


if __name__ == "__main__":
    run_preparer(read, __doc__)
