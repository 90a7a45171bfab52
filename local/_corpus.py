"""What every preparer shares: gathering utterances, naming them, and listing what is left out."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from syllakit.base.io.files import safe_name, walk_files
from syllakit.base.io.text import read_lines
from syllakit.base.split_names import is_split, split_named
from syllakit.errors import SyllakitError, place
from syllakit.signal.audio.read import SUFFIXES
from syllakit.signal.datadir import SPLITS, Skipped, Utterance

MAX_MADE_BYTES = 1 << 30  # From one archive.
PASSED_OVER = "folder passed over"
HELD_OUT_FIRST = (*reversed(SPLITS), "")  # What is in two splits stays in the earlier of these.


class Note(NamedTuple):
    """A warning about a corpus."""

    kind: str
    place: str
    message: str


class Entry(NamedTuple):
    utterance: Utterance
    split: str  # Empty where the corpus gives none.


class Lost(NamedTuple):
    """An utterance that has a transcript, and no audio that can be used."""

    utterance: Utterance
    split: str
    listed: Skipped


@dataclass
class Corpus:
    """A corpus while it is being read. Nothing here writes to it."""

    folder: Path
    scratch: Path  # For audio that has to be unpacked or made.
    allow_commands: bool = False
    channel: int | None = None  # For the utterances that name none.
    nj: int = 1  # Jobs, for a preparer that has to open or make every recording.
    entries: list[Entry] = field(default_factory=list)
    skipped: list[Skipped] = field(default_factory=list)
    lost: list[Lost] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)
    repeats_sentences: bool = False  # Speakers read the same sentences, so splits must part those too.
    taiwanese: bool = False
    with_line_breaks: dict[tuple[Path, str], str] = field(default_factory=dict)  # A line ends a sentence in alignment.
    _used_audio: set[Path] = field(default_factory=set)
    _sources: dict[tuple[object, ...], str] = field(default_factory=dict)
    _rows: dict[Entry, str] = field(default_factory=dict)  # Where each entry is described.

    @cached_property
    def files(self) -> list[Path]:
        return list(walk_files(self.folder))

    @cached_property
    def audio_files(self) -> list[Path]:
        return [path for path in self.files if path.suffix.lower() in SUFFIXES]

    def named(self, pattern: str) -> list[Path]:
        """The files whose whole name matches a regular expression, in any case, shallowest first."""
        matches = re.compile(pattern, re.IGNORECASE).fullmatch
        return sorted((path for path in self.files if matches(path.name)), key=lambda path: len(path.parts))

    def locate(self, base: Path, written: str) -> Path:
        """The file that a table means, allowing for backslashes, letter case and a changed suffix."""
        path = base / written
        if path.is_file():
            return path
        path = base / written.replace("\\", "/")
        return path if path.is_file() else self._audio_by_place.get(_place_key(path), path)

    @cached_property
    def _audio_by_place(self) -> dict[str, Path]:
        return {_place_key(path): path for path in self.audio_files}

    def add(self, audio: Path | None, text: str, speaker: str, source: str, split: str = "", **extra: Any) -> None:
        """Take an utterance that is described at `source`, or list why it cannot be taken."""
        if audio is None or not audio.is_file():
            reason = f"text without audio: {audio or 'its recording'} is missing; restore it, or remove this text"
            name = extra.get("id") or (audio or Path(source)).stem
            self.lose(source, reason, text, speaker, split, id=name, reading=extra.get("reading", ""), audio=audio)
            return
        self._used_audio.add(audio)
        if not text.strip() and not extra.get("reading"):
            self.skip(source, f"audio without text: the transcript of {audio.name} is empty; write it")
        elif split and not split_named(split):
            self.skip(source, f"the split '{split}' is unknown; write train, dev or test")
        elif "\n" in str(audio):
            self.skip(source, "the recording's name has a line break; rename it")
        else:
            identifier = plain_id(extra.pop("id", audio.stem))
            utterance = Utterance(identifier, audio, plain_id(speaker) or identifier, text.replace("\n", " "), **extra)
            if "\n" in text:
                self.with_line_breaks[audio, utterance.text] = text
            if utterance.channel is None:
                utterance = replace(utterance, channel=self.channel)
            entry = Entry(utterance, split_named(split))
            self.entries.append(entry)
            self._sources[_speech(utterance)] = source
            self._rows[entry] = source

    def lose(
        self,
        source: str,
        reason: str,
        text: str,
        speaker: str,
        split: str,
        *,
        id: str,
        reading: str = "",
        audio: Path | None = None,
    ) -> None:
        """List an utterance whose audio is not to be had. One of test still counts there, as wrong."""
        self.skip(source, reason)
        if audio is None or "\n" in str(audio):
            audio = self.scratch / "missing" / safe_name(id)
        if text.strip() or reading:
            utterance = Utterance(plain_id(id), audio, plain_id(speaker) or plain_id(id), text, reading)
            self.lost.append(Lost(utterance, split_named(split), self.skipped[-1]))

    def warn(self, kind: str, where: Path | str, message: str) -> None:
        self.notes.append(Note(kind, str(where), message))

    def source_of(self, utterance: Utterance) -> str:
        return self._sources[_speech(utterance)]

    def skip(self, item: Path | str, reason: str) -> None:
        self.skipped.append(Skipped(str(item), reason))

    def lines(self, path: Path) -> Iterator[tuple[str, str]]:
        """The place and text of each line. A file that cannot be read is listed."""
        try:
            yield from ((place(path, number), line) for number, line in read_lines(path))
        except SyllakitError as error:
            self.skip(path, str(error))

    def text(self, path: Path) -> str | None:
        """The lines of a transcript's file. One that cannot be read is listed, and answers for its recording."""
        try:
            return "\n".join(line for _, line in read_lines(path))
        except SyllakitError as error:
            self.skip_transcript(path, error)
            return None

    def skip_transcript(self, path: Path, error: SyllakitError) -> None:
        self.skip(path, str(error))
        self._used_audio.update(audio for audio in self.audio_files if audio.stem == path.stem)

    def list_unused(self, audio_files: Iterable[Path]) -> None:
        used = {path.resolve() for path in self._used_audio}
        for path in audio_files:
            if path not in self._used_audio and path.resolve() not in used:
                self.skip(path, "audio without text: no transcript names it; add one, or move it away")

    def settle_ids(self) -> None:
        """Drop utterances that are given twice, and tell apart different files of one name."""
        self.entries = _with_unique_ids(self._without_repeats())
        self._warn_of_namesakes()

    def _without_repeats(self) -> list[Entry]:
        def precedence(entry: Entry) -> tuple[int, str, str]:
            return HELD_OUT_FIRST.index(entry.split), entry.utterance.id, entry.utterance.text

        kept: dict[tuple[object, ...], Entry] = {}
        for entry in sorted(self.entries, key=precedence):
            first = kept.setdefault(_speech(entry.utterance), entry)
            if first is not entry:
                which = "one" if first.split == entry.split else f"that of {first.split}"
                self.skip(self._rows[entry], f"{entry.utterance.id} is given twice; {which} is kept")
                self._sources[_speech(entry.utterance)] = self._rows[first]
        return list(kept.values())

    def _warn_of_namesakes(self) -> None:
        spellings: dict[str, str] = {}
        for speaker, utterance in sorted({each.speaker: each for each, _ in self.entries}.items()):
            other = spellings.setdefault(speaker.casefold(), speaker)
            if other != speaker:
                problem = f"the two speakers {other} and {speaker} differ in case alone; if they are one, rename one"
                self.warn("speakers of one name", self.source_of(utterance), problem)


def _with_unique_ids(entries: list[Entry]) -> list[Entry]:
    """Namesakes get their folder's name before their own, and then a number after it."""
    counts = Counter(utterance.id.casefold() for utterance, _ in entries)
    taken: Counter[str] = Counter()
    renamed = []
    for utterance, split in sorted(entries, key=lambda entry: (entry.utterance.audio, entry.utterance.span or ())):
        name = utterance.id
        if counts[name.casefold()] > 1:
            name = plain_id(f"{utterance.audio.parent.name}-{name}")
        taken[name.casefold()] += 1
        while taken[name.casefold()] > 1:
            name += f"-{taken[name.casefold()]}"
            taken[name.casefold()] += 1
        renamed.append(Entry(replace(utterance, id=name), split))
    return renamed


def _speech(utterance: Utterance) -> tuple[object, ...]:
    """What two utterances have in common if they are the same speech."""
    return utterance.audio, utterance.span, utterance.channel


def plain_id(name: str) -> str:
    """Kaldi's ids cannot hold spaces."""
    return "_".join("".join(c if c.isprintable() else " " for c in name).split())


def split_in_path(path: Path, root: Path) -> str:
    """The first folder below `root` that has a split's name, or ""."""
    return next((part.lower() for part in path.relative_to(root).parts if is_split(part)), "")


def speaker_in_id(name: str) -> str:
    """The first two fields of an id such as taf_02345_00348037167."""
    return "_".join(name.split("_")[:2])


def own_lists(corpora: Iterable[Path], name: str) -> list[Path]:
    """The file of this name, such as keywords.txt, in each corpus's folder that has one."""
    return [folder / name for folder in corpora if (folder / name).exists()]


def by_stem(paths: Iterable[Path]) -> dict[str, Path]:
    """Files by their name without its suffix, in lower case."""
    return {path.stem.lower(): path for path in paths}


def _place_key(path: Path) -> str:
    return str(path.with_suffix("") if path.suffix.lower() in SUFFIXES else path).casefold()
