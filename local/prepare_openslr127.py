"""Prepare OpenSLR 127 (IISc-MILE Tamil): {train,test}/audio_files/ID.wav and trans_files/ID.txt."""

from pathlib import Path

from syllakit.local._corpus import Corpus, by_stem, speaker_in_id, split_in_path
from syllakit.local._splits import run_preparer

NAME = "OpenSLR 127"


def _transcripts(corpus: Corpus) -> list[Path]:
    return [path for path in corpus.named(r".+\.txt") if path.parent.name.lower() == "trans_files"]


def recognise(corpus: Corpus) -> bool:
    return bool(_transcripts(corpus))


def read(corpus: Corpus) -> None:
    recordings = by_stem(corpus.audio_files)
    for path in _transcripts(corpus):
        text = corpus.text(path)
        if text is not None:
            split = split_in_path(path, corpus.folder)
            corpus.add(recordings.get(path.stem.lower()), text, speaker_in_id(path.stem), str(path), split)
    corpus.list_unused(corpus.audio_files)


if __name__ == "__main__":
    run_preparer(read, __doc__)
