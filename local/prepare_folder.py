"""Prepare a folder of recordings, each with a .txt or .lab of the same name, and a subfolder for each speaker.

Folders whose names say train, dev or test, above the speakers', are taken as the splits.
"""

import re
from pathlib import Path

from syllakit.local._corpus import Corpus
from syllakit.local._splits import run_preparer
from syllakit.split_names import is_split, split_named

NAME = "folder"
_OTHER_TEXTS = r"(keywords|phrases|lexicon|readme|licen[cs]e)\b.*"
_TIMES = re.compile(r"\d+\s+\d+\s+(?=\S)")  # As in an HTK label file.
_PAUSES = {"sil", "sp"}


def _transcripts(corpus: Corpus) -> dict[str, Path]:
    """By their path without its suffix. A .lab goes before a .txt."""
    return {_key(path): path for suffix in ("txt", "lab") for path in corpus.named(rf".+\.{suffix}")}


def _key(path: Path) -> str:
    return str(path.with_suffix("")).casefold()


def recognise(corpus: Corpus) -> bool:
    return not _transcripts(corpus).keys().isdisjoint(map(_key, corpus.audio_files))


def read(corpus: Corpus) -> None:
    recordings = {_key(path): path for path in corpus.audio_files}
    splits = _split_folders(corpus)
    for key, path in _transcripts(corpus).items():
        if key in recordings or not re.fullmatch(_OTHER_TEXTS, path.name, re.IGNORECASE):
            text = corpus.text(path)
            if text is not None:
                folders = _folders_above(path, corpus)
                named = [folder for folder in folders if folder in splits]
                split = named[0].name.lower() if named else ""
                speaker = next((folder.name for folder in folders if folder not in splits), split or "speaker")
                corpus.add(recordings.get(key), _without_times(text), speaker, str(path), split)
    corpus.list_unused(corpus.audio_files)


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


def _without_times(text: str) -> str:
    lines = text.split("\n")
    if not all(map(_TIMES.match, lines)):
        return " ".join(lines)
    return " ".join(label for line in lines if (label := line.split()[2]).lower() not in _PAUSES)


if __name__ == "__main__":
    run_preparer(read, __doc__)
