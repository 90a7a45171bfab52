"""Recognise the layout of each corpus, and make Kaldi-style data directories from them.

Reads   CORPORA, which are never changed
Writes  DATA/train, DATA/dev, DATA/test, DATA/corpus.json and DATA/skipped.tsv
"""

import logging
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from syllakit.errors import bad_file
from syllakit.local import (
    prepare_aishell1,
    prepare_aishell3,
    prepare_common_voice,
    prepare_folder,
    prepare_kaldi,
    prepare_openslr65,
    prepare_openslr127,
    prepare_rounds,
    prepare_table,
    prepare_tcc300,
    prepare_thchs30,
)
from syllakit.local._corpus import Corpus
from syllakit.local._splits import MADE_AUDIO, open_corpus, write_splits
from syllakit.scripting.runtime.script import run_script

# The first layout that recognises a folder reads it.
LAYOUTS = [
    prepare_rounds,
    prepare_table,
    prepare_common_voice,
    prepare_aishell3,
    prepare_openslr65,
    prepare_openslr127,
    prepare_aishell1,
    prepare_thchs30,
    prepare_kaldi,
    prepare_tcc300,
    prepare_folder,
]

log = logging.getLogger("syllakit")


def read_corpus(
    folder: Path, scratch: Path, *, allow_commands: bool = False, channel: str | None = None, nj: int = 1
) -> Corpus:
    """The utterances of a folder in any known layout, and what was left out. Made audio goes under `scratch`."""
    corpus = open_corpus(folder, scratch, allow_commands, channel, nj)
    layout = next((layout for layout in LAYOUTS if layout.recognise(corpus)), None)
    if layout is None:
        known = ", ".join(layout.NAME for layout in LAYOUTS)
        raise bad_file(folder, f"is in no known layout ({known}); add an index.tsv with the columns path and text")
    log.info(f"  {folder}: {layout.NAME}")
    layout.read(corpus)
    return corpus


def prepare_data(
    corpora: Sequence[Path],
    data: Path,
    *,
    held_out_share: float = 0.1,
    test_speakers: Sequence[str] = (),
    dev_speakers: Sequence[str] = (),
    allow_commands: bool = False,
    channel: str | None = None,
    nj: int = 1,
) -> dict[str, Any]:
    """Returns what results.json says of the corpus: its sizes, how it was split, and any overlaps."""
    read = [
        read_corpus(folder, data / MADE_AUDIO / str(number), allow_commands=allow_commands, channel=channel, nj=nj)
        for number, folder in enumerate(corpora, 1)
    ]
    return write_splits(read, data, held_out_share, test_speakers, dev_speakers)


if __name__ == "__main__":
    run_script(prepare_data, __doc__)
