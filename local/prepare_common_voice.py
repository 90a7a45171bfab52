"""Prepare Mozilla Common Voice: clips/ beside train.tsv, dev.tsv and test.tsv, or validated.tsv."""

from functools import partial
from pathlib import Path

from syllakit.base.io.tables import read_table
from syllakit.errors import bad_file, place
from syllakit.local._corpus import Corpus
from syllakit.local._splits import run_preparer
from syllakit.signal.datadir import SPLITS

NAME = "Common Voice"


def _tables(corpus: Corpus) -> list[Path]:
    return [path for path in corpus.named(r"(train|validated)\.tsv") if (path.parent / "clips").is_dir()]


def recognise(corpus: Corpus) -> bool:
    return bool(_tables(corpus))


def read(corpus: Corpus) -> None:
    folders = {path.parent for path in _tables(corpus)}
    if len(folders) != 1:
        raise bad_file(corpus.folder, f"holds {len(folders)} Common Voice languages; give the folder of one")
    (folder,) = folders
    tables = {path.stem.lower(): path for path in corpus.named(r"\w+\.tsv") if path.parent == folder}
    table = partial(read_table, required=["client_id", "path", "sentence"], quoting=False, skip=corpus.skip)
    rows = {name: table(tables[name]) for name in SPLITS if name in tables}
    if not rows.get("train") and "validated" in tables:  # Small languages have no splits.
        rows = {"validated": table(tables["validated"])}
    for name, own in rows.items():
        for line, cells in own:
            audio = corpus.locate(folder / "clips", cells["path"])
            split = name if name in SPLITS else ""
            corpus.add(audio, cells["sentence"], cells["client_id"], place(tables[name], line), split)
            if cells.get("locale") == "zh-TW":
                corpus.taiwanese = True

    # A release also holds clips that are in no split, which its other tables account for.
    others = [tables[name] for name in ("validated", "invalidated", "other") if name in tables and name not in rows]
    known = {
        row.cells["path"] for path in others for row in read_table(path, ["path"], quoting=False, skip=corpus.skip)
    }
    corpus.list_unused(path for path in corpus.audio_files if path.name not in known)


if __name__ == "__main__":
    run_preparer(read, __doc__)
