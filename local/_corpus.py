"""What every preparer shares: gathering utterances, naming them, and listing what is left out."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from syllakit.audio.read import SUFFIXES
from syllakit.datadir import Skipped, Utterance
from syllakit.errors import SyllakitError, place
from syllakit.io.files import update_file, walk_files
from syllakit.io.text import read_lines

MAX_MADE_BYTES = 1 << 30  # From one archive.
_SPLIT_NAMES = {
    **dict.fromkeys(["train", "training"], "train"),
    **dict.fromkeys(["dev", "development", "val", "valid", "validation"], "dev"),
    **dict.fromkeys(["test", "testing", "eval"], "test"),
    "": "",
}


@dataclass
class Corpus:
    """A corpus while it is being read. Nothing here writes to it."""

    folder: Path
    scratch: Path  # For audio that has to be unpacked or made.
    allow_commands: bool = False
    entries: list[tuple[Utterance, str]] = field(default_factory=list)  # Each with its split, or "".
    skipped: list[Skipped] = field(default_factory=list)
    repeats_sentences: bool = False  # Speakers read the same sentences, so splits must part those too.
    taiwanese: bool = False
    _used_audio: set[Path] = field(default_factory=set)
    _sources: dict[tuple[Path, object], str] = field(default_factory=dict)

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
            self.skip(
                source, f"text without audio: {audio or 'its recording'} is missing; restore it, or remove this text"
            )
            return
        self._used_audio.add(audio)
        if not text.strip() and not extra.get("reading"):
            self.skip(source, f"audio without text: the transcript of {audio.name} is empty; write it")
        elif split.lower() not in _SPLIT_NAMES:
            self.skip(source, f"the split '{split}' is unknown; write train, dev or test")
        elif "\n" in str(audio):
            self.skip(source, "the recording's name has a line break; rename it")
        else:
            identifier = plain_id(extra.pop("id", audio.stem))
            utterance = Utterance(identifier, audio, plain_id(speaker) or identifier, text, **extra)
            self.entries.append((utterance, _SPLIT_NAMES[split.lower()]))
            self._sources[audio, utterance.span] = source

    def source_of(self, utterance: Utterance) -> str:
        return self._sources[utterance.audio, utterance.span]

    def keep(self, name: str, audio: bytes) -> Path:
        """Store audio outside the corpus. An equal file stays as it is, so that its features stay up to date."""
        update_file(self.scratch / name, audio)
        return self.scratch / name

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
            self.skip(path, str(error))
            self._used_audio.update(audio for audio in self.audio_files if audio.stem == path.stem)
            return None

    def list_unused(self, audio_files: Iterable[Path]) -> None:
        used = {path.resolve() for path in self._used_audio}
        for path in audio_files:
            if path not in self._used_audio and path.resolve() not in used:
                self.skip(path, "audio without text: no transcript names it; add one, or move it away")

    def settle_ids(self) -> None:
        """Drop utterances that are given twice, and tell apart different files of one name."""
        kept: dict[tuple[Path, object], tuple[Utterance, str]] = {}
        for utterance, split in sorted(self.entries, key=lambda entry: (entry[1], entry[0].id, entry[0].text)):
            if kept.setdefault((utterance.audio, utterance.span), (utterance, split))[0] is not utterance:
                self.skip(self.source_of(utterance), f"{utterance.id} is given twice; one is kept")
        counts = Counter(utterance.id.casefold() for utterance, _ in kept.values())
        taken: Counter[str] = Counter()
        self.entries = []
        for utterance, split in sorted(kept.values(), key=lambda entry: (entry[0].audio, entry[0].span or ())):
            name = utterance.id
            if counts[name.casefold()] > 1:
                name = plain_id(f"{utterance.audio.parent.name}-{name}")
            taken[name.casefold()] += 1
            while taken[name.casefold()] > 1:
                name += f"-{taken[name.casefold()]}"
                taken[name.casefold()] += 1
            self.entries.append((replace(utterance, id=name), split))


def plain_id(name: str) -> str:
    """Kaldi's ids cannot hold spaces."""
    return "_".join("".join(c if c.isprintable() else " " for c in name).split())


def is_split(name: str) -> bool:
    return name.lower() in _SPLIT_NAMES


def split_in_path(path: Path, root: Path) -> str:
    return next((part.lower() for part in path.relative_to(root).parts if is_split(part)), "")


def speaker_in_id(name: str) -> str:
    """The first two fields of an id such as taf_02345_00348037167."""
    return "_".join(name.split("_")[:2])


def by_stem(paths: Iterable[Path]) -> dict[str, Path]:
    """Files by their name without its suffix, in lower case."""
    return {path.stem.lower(): path for path in paths}


def _place_key(path: Path) -> str:
    return str(path.with_suffix("") if path.suffix.lower() in SUFFIXES else path).casefold()
