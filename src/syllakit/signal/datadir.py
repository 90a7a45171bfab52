"""Kaldi-style data directories, and the lists of what was left out of them."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from syllakit.base.io.files import read_bytes, remove_file, write_lines
from syllakit.base.io.tables import read_table, write_table
from syllakit.base.io.text import read_lines
from syllakit.errors import SyllakitError, bad_file
from syllakit.signal.audio.effects import Effect, apply_effect
from syllakit.signal.audio.read import RawFormat, read_audio, read_seconds
from syllakit.signal.audio.samples import Audio

SPLITS = ("train", "dev", "test")
SKIPPED = "skipped.tsv"


class Phrase(NamedTuple):
    """A part of an utterance whose times the corpus gives."""

    start: float
    end: float
    reading: str


@dataclass(frozen=True)
class Utterance:
    """One entry of a data directory. `load` gives its audio, with any effect applied."""

    id: str
    audio: Path
    speaker: str
    text: str
    reading: str = ""  # Pinyin or the like, where the corpus gives it.
    span: tuple[float, float] | None = None  # In seconds, for a part of the recording.
    raw: RawFormat | None = None
    phrases: tuple[Phrase, ...] = ()
    effect: Effect | None = None
    channel: int | None = None  # From 0. Without it, the channels are mixed.

    def load(self, max_seconds: float = float("inf")) -> Audio:
        audio = read_audio(self.audio, raw=self.raw, span=self.span, channel=self.channel, max_seconds=max_seconds)
        return apply_effect(audio, self.effect) if self.effect else audio


class Skipped(NamedTuple):
    """An utterance, a file or a line that was left out, and why, with the remedy."""

    item: str
    reason: str


def write_skipped(folder: Path, skipped: Iterable[Skipped]) -> None:
    """To the folder's skipped.tsv, sorted and without repeats."""
    write_table(folder / SKIPPED, Skipped._fields, sorted(set(skipped)))


def read_skipped(path: Path) -> list[Skipped]:
    """From a skipped.tsv itself, not from its folder."""
    return [Skipped(row.cells["item"], row.cells["reason"]) for row in read_table(path, Skipped._fields)]


def read_map(path: Path) -> dict[str, str]:
    """A Kaldi table: an id, then the rest of the line."""
    entries: dict[str, str] = {}
    for number, key, rest in read_map_lines(path):
        if key in entries:
            raise bad_file(path, f"gives the id {key} twice; keep one line", number)
        entries[key] = rest
    return entries


def read_map_lines(path: Path, *, typed: bool = False) -> Iterator[tuple[int, str, str]]:
    """Each line's number, id and rest. A file that a person `typed` may be in any encoding."""
    lines = _path_lines(path) if path.suffix == ".scp" and not typed else read_lines(path)
    for number, line in lines:
        key, *rest = line.split(maxsplit=1)
        yield number, key, "".join(rest)


def _path_lines(path: Path) -> list[tuple[int, str]]:
    """A path must keep every byte, odd spaces too."""
    lines = enumerate(read_bytes(path).decode("utf-8-sig", "surrogateescape").split("\n"), 1)
    return [(number, line.strip(" \t\r")) for number, line in lines if line.strip()]


def write_map(path: Path, entries: Mapping[str, str]) -> None:
    """A Kaldi table, sorted by id."""
    write_lines(path, (f"{key} {entries[key]}" for key in sorted(entries)))


def read_sequences(path: Path) -> dict[str, list[str]]:
    """A Kaldi table whose lines are an id and then words."""
    return {key: rest.split() for key, rest in read_map(path).items()}


def write_sequences(path: Path, entries: Mapping[str, Sequence[object]]) -> None:
    """The inverse of `read_sequences`."""
    write_map(path, {key: " ".join(map(str, values)) for key, values in entries.items()})


def read_data_dir(folder: Path) -> list[Utterance]:
    """Its utterances, sorted by id. It needs text, wav.scp and utt2spk."""
    tables = {name: read_map(folder / name) for name in ("text", "wav.scp", "utt2spk")}
    for name in ("utt2reading", "segments", "utt2raw", "utt2phrases", "utt2effect", "utt2channel"):
        tables[name] = read_map(folder / name) if (folder / name).exists() else {}
    utterances = []
    for key in sorted(tables["text"]):
        try:
            utterances.append(_utterance(key, tables))
        except (KeyError, ValueError, TypeError):
            problem = f"its files disagree about {key}; give it a line in text, wav.scp and utt2spk"
            raise bad_file(folder, problem) from None
    return utterances


def _utterance(key: str, tables: Mapping[str, Mapping[str, str]]) -> Utterance:
    recording, start, end = tables["segments"].get(key, f"{key} 0 -1").split()
    span = (float(start), float(end) if float(end) >= 0 else math.inf)
    raw = tables["utt2raw"].get(key)
    seed, *amounts = tables["utt2effect"].get(key, "0").split()
    phrases = [part.split(maxsplit=2) for part in tables["utt2phrases"].get(key, "").split("|") if part]
    channel = tables["utt2channel"].get(key)
    return Utterance(
        id=key,
        audio=Path(tables["wav.scp"][recording]),
        speaker=tables["utt2spk"][key],
        text=tables["text"][key],
        reading=tables["utt2reading"].get(key, ""),
        span=None if span == (0, math.inf) else span,
        raw=None if raw is None else RawFormat(*map(int, raw.split())),
        phrases=tuple(Phrase(float(begin), float(stop), reading) for begin, stop, reading in phrases),
        effect=Effect(int(seed), *map(float, amounts)) if amounts else None,
        channel=None if channel is None else int(channel),
    )


def write_data_dir(folder: Path, utterances: Sequence[Utterance]) -> None:
    """Kaldi's four files, and those of our own that any utterance needs. Stale ones of those are removed."""
    by_speaker: dict[str, list[str]] = {}
    for utterance in sorted(utterances, key=lambda utterance: utterance.id):
        by_speaker.setdefault(utterance.speaker, []).append(utterance.id)
    write_sequences(folder / "spk2utt", by_speaker)
    write_map(folder / "utt2spk", {each.id: each.speaker for each in utterances})
    write_map(folder / "wav.scp", {each.id: str(each.audio) for each in utterances})
    write_map(folder / "text", {each.id: " ".join(each.text.split()) for each in utterances})
    segmented = utterances if any(each.span for each in utterances) else []
    optional = {
        "utt2reading": {each.id: " ".join(each.reading.split()) for each in utterances if each.reading},
        "utt2raw": {each.id: f"{each.raw.header_bytes} {each.raw.rate}" for each in utterances if each.raw},
        "utt2effect": {each.id: " ".join(map(str, each.effect)) for each in utterances if each.effect},
        "segments": {each.id: "{} {} {}".format(each.id, *_times(each)) for each in segmented},
        # Kaldi reads a channel in segments, but its validation refuses one.
        "utt2channel": {each.id: str(each.channel) for each in utterances if each.channel is not None},
        "utt2phrases": {
            each.id: "|".join(" ".join(map(str, phrase)) for phrase in each.phrases)
            for each in utterances
            if each.phrases
        },
    }
    for name, entries in optional.items():
        if entries:
            write_map(folder / name, entries)
        else:
            remove_file(folder / name)


def _times(utterance: Utterance) -> tuple[float, float]:
    """Kaldi's validation wants a real end, after the start, even for a recording that cannot be read."""
    start, end = utterance.span or (0, math.inf)
    if end == math.inf:
        end = 0
        with suppress(SyllakitError):
            end = round(read_seconds(utterance.audio, utterance.raw), 7)
    return start, end if end > start else start + 1


def in_speaker_order(utterances: list[Utterance]) -> list[Utterance]:
    """Kaldi needs ids that sort as their speakers do. If these do not, each gets its speaker before it."""
    if _sort_alike(utterances):
        return utterances
    prefixed = [
        each if each.id.startswith(f"{each.speaker}-") else replace(each, id=f"{each.speaker}-{each.id}")
        for each in utterances
    ]
    if _sort_alike(prefixed):
        return prefixed
    # One speaker's name opens another's, as with li and li-na. No character sorts before this one.
    return [replace(each, id=f"{each.speaker}!-{each.id}") for each in utterances]


def _sort_alike(utterances: Sequence[Utterance]) -> bool:
    ordered = sorted(utterances, key=lambda each: each.id)
    return all(one.id != other.id and one.speaker <= other.speaker for one, other in pairwise(ordered))
