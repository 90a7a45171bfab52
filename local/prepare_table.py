"""Prepare a corpus from its index.tsv or index.csv.

The columns are path and text, and optionally speaker, split and pinyin.
"""

from pathlib import Path

from syllakit.errors import bad_file, place
from syllakit.io.tables import read_table
from syllakit.local._corpus import Corpus
from syllakit.local._splits import run_preparer

NAME = "table"


def _indexes(corpus: Corpus) -> list[Path]:
    return [path for path in corpus.named(r"index\.[tc]sv") if path.parent == corpus.folder]


def recognise(corpus: Corpus) -> bool:
    return bool(_indexes(corpus))


def read(corpus: Corpus) -> None:
    if len(indexes := _indexes(corpus)) != 1:
        raise bad_file(corpus.folder, "needs either an index.tsv or an index.csv; keep exactly one")
    for line, cells in read_table(indexes[0], ["path", "text"], skip=corpus.skip):
        audio = corpus.locate(corpus.folder, cells["path"])
        speaker = cells.get("speaker") or audio.parent.name
        source = place(indexes[0], line)
        corpus.add(audio, cells["text"], speaker, source, cells.get("split", ""), reading=cells.get("pinyin", ""))
    corpus.list_unused(corpus.audio_files)


if __name__ == "__main__":
    run_preparer(read, __doc__)
