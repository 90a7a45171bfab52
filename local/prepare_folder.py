"""Prepare a folder of recordings, each with a transcript of the same name, and a subfolder for each speaker.

A transcript is a .lab or a .txt; or else subtitles or a TextGrid, each of whose cues or intervals is an utterance.
A TextGrid's tiers name its speakers.
Folders whose names say train, dev or test, above the speakers', are taken as the splits.
"""

import re
from pathlib import Path

from syllakit.base.split_names import is_split, split_named
from syllakit.errors import SyllakitError, place
from syllakit.local._corpus import Corpus
from syllakit.local._splits import run_preparer
from syllakit.tasks.alignment.cues import Cue
from syllakit.tasks.alignment.transcripts import SUFFIXES, TIMED_SUFFIXES, read_transcript_text, timed_cues

NAME = "folder"
_OTHER_TEXTS = r"(keywords|phrases|lexicon|readme|licen[cs]e)\b.*"
_TIMES = re.compile(r"\d+\s+\d+\s+(?=\S)")  # As in an HTK label file.
_PAUSES = {"sil", "sp"}


def _transcripts(corpus: Corpus) -> dict[str, Path]:
    """By their path without its suffix. Timed ones in a folder without recordings are an aligner's output."""
    with_audio = {path.parent for path in corpus.audio_files}
    return {
        _key(path): path
        for suffix in reversed(SUFFIXES)
        for path in corpus.named(rf".+\{suffix}")
        if suffix not in TIMED_SUFFIXES or path.parent in with_audio
    }


def _key(path: Path) -> str:
    return str(path.with_suffix("")).casefold()


def recognise(corpus: Corpus) -> bool:
    return not _transcripts(corpus).keys().isdisjoint(map(_key, corpus.audio_files))


def read(corpus: Corpus) -> None:
    recordings = {_key(path): path for path in corpus.audio_files}
    splits = _split_folders(corpus)
    for key, path in _transcripts(corpus).items():
        if key in recordings or not re.fullmatch(_OTHER_TEXTS, path.name, re.IGNORECASE):
            folders = _folders_above(path, corpus)
            named = [folder for folder in folders if folder in splits]
            split = named[0].name.lower() if named else ""
            speaker = next((folder.name for folder in folders if folder not in splits), split or "speaker")
            for number, cue in enumerate(_cues(path, corpus), 1):
                timing = {"span": cue.span, "id": f"{path.stem}-{number:04}"} if cue.span else {}
                corpus.add(
                    recordings.get(key), cue.text, cue.speaker or speaker, place(path, cue.line), split, **timing
                )
    corpus.list_unused(corpus.audio_files)


def _cues(path: Path, corpus: Corpus) -> list[Cue]:
    try:
        text = read_transcript_text(path)
        cues = timed_cues(text, path)
    except SyllakitError as error:
        corpus.skip_transcript(path, error)
        return []
    if cues is None:
        return [Cue(_without_times([line.strip() for line in text.split("\n") if line.strip()]))]
    return cues or [Cue("")]


def _folders_above(path: Path, corpus: Corpus) -> list[Path]:
    """Within the corpus, the outermost first."""
    return [corpus.folder / folder for folder in reversed(path.relative_to(corpus.folder).parents[:-1])]


def _split_folders(corpus: Corpus) -> set[Path]:
    """A name such as dev_kumar may be a speaker's, so it counts only where both train and another split are named."""
    innermost = {path.parent: path for path in corpus.files}
    folders = {folder for path in innermost.values() for folder in _folders_above(path, corpus)}
    beside: dict[Path, set[str]] = {}
    for folder in folders:
        if split := split_named(folder.name):
            beside.setdefault(folder.parent, set()).add(split)
    parted = {parent for parent, splits in beside.items() if "train" in splits and len(splits) > 1}
    return {each for each in folders if is_split(each.name) or (split_named(each.name) and each.parent in parted)}


def _without_times(lines: list[str]) -> str:
    if not all(map(_TIMES.match, lines)):
        return "\n".join(lines)
    labels = [line.split()[2] for line in lines]  # After the start and the end.
    return " ".join(label for label in labels if label.lower() not in _PAUSES)


if __name__ == "__main__":
    run_preparer(read, __doc__)
