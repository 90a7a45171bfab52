"""Prepare a corpus from its index.tsv or index.csv.

The columns are path and text, and optionally speaker, split, channel and pinyin.
"""

import re
from contextlib import suppress
from pathlib import Path

from syllakit.base.io.tables import Row, read_table
from syllakit.base.split_names import split_named
from syllakit.errors import SyllakitError, bad_file, place
from syllakit.local._corpus import Corpus
from syllakit.local._splits import run_preparer
from syllakit.signal.audio.channels import parse_channel

NAME = "table"
_SPEAKER_COLUMN = re.compile(r"(speaker|spk|spkr|talker)[ _-]?(id|name|no)?|client[ _-]?id|(说话人|說話人|发音人)(id)?")
_SPLIT_COLUMNS = ("set", "subset", "partition", "dataset", "split_name")


def _indexes(corpus: Corpus) -> list[Path]:
    return [path for path in corpus.named(r"index\.[tc]sv") if path.parent == corpus.folder]


def recognise(corpus: Corpus) -> bool:
    return bool(_indexes(corpus))


def read(corpus: Corpus) -> None:
    indexes = _indexes(corpus)
    if len(indexes) != 1:
        raise bad_file(corpus.folder, "needs either an index.tsv or an index.csv; keep exactly one")
    rows = read_table(indexes[0], ["path", "text"], skip=corpus.skip)
    speaker_column = _speaker_column(rows, indexes[0], corpus)
    split_column = _split_column(rows)
    has_channels = _has_channels(rows, indexes[0], corpus)
    for line, cells in rows:
        audio = corpus.locate(corpus.folder, cells["path"])
        speaker = cells.get(speaker_column) or audio.parent.name
        source = place(indexes[0], line)
        try:
            channel = parse_channel(cells["channel"]) if has_channels else None
        except SyllakitError as error:
            corpus.skip(source, str(error))
            continue
        split = cells.get(split_column, "")
        corpus.add(audio, cells["text"], speaker, source, split, reading=cells.get("pinyin", ""), channel=channel)
    corpus.list_unused(corpus.audio_files)


def _speaker_column(rows: list[Row], index: Path, corpus: Corpus) -> str:
    columns = list(rows[0].cells) if rows else []
    if "speaker" in columns:
        return "speaker"
    if found := next(filter(_SPEAKER_COLUMN.fullmatch, columns), None):
        return found
    for column in columns:
        if "speak" in column or "spk" in column:
            corpus.warn(
                "unused column", index, f"the column '{column}' is not used; if it tells who speaks, name it speaker"
            )
    return "speaker"


def _has_channels(rows: list[Row], index: Path, corpus: Corpus) -> bool:
    """A column of this name may instead say how the speech was carried, such as `telephone`."""
    written = {row.cells.get("channel", "") for row in rows} - {""}
    for name in written:
        with suppress(SyllakitError):
            parse_channel(name)
            return True
    if written:
        corpus.warn("unused column", index, "the column 'channel' is not used; write left, right or a number in it")
    return False


def _split_column(rows: list[Row]) -> str:
    """A column of another name must show by its cells that it holds the splits."""
    if rows and "split" not in rows[0].cells:
        for column in _SPLIT_COLUMNS:
            names = {row.cells.get(column, "") for row in rows} - {""}
            if names and all(map(split_named, names)):
                return column
    return "split"


if __name__ == "__main__":
    run_preparer(read, __doc__)
