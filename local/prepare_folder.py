"""Prepare a folder of recordings, each with a .txt or .lab of the same name, and a subfolder for each speaker.

Folders named train, dev and test above the speakers' are taken as the splits.
"""

import re
from pathlib import Path

from syllakit.local._corpus import Corpus, is_split, split_in_path
from syllakit.local._splits import run_preparer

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
    for key, path in _transcripts(corpus).items():
        if key in recordings or not re.fullmatch(_OTHER_TEXTS, path.name, re.IGNORECASE):
            text, split = corpus.text(path), split_in_path(path, corpus.folder)
            if text is not None:
                folders = path.relative_to(corpus.folder).parts[:-1]
                speaker = next((name for name in folders if not is_split(name)), split or "speaker")
                corpus.add(recordings.get(key), _without_times(text), speaker, str(path), split)
    corpus.list_unused(corpus.audio_files)


def _without_times(text: str) -> str:
    lines = text.split("\n")
    if not all(map(_TIMES.match, lines)):
        return " ".join(lines)
    return " ".join(label for line in lines if (label := line.split()[2]).lower() not in _PAUSES)


if __name__ == "__main__":
    run_preparer(read, __doc__)
