"""Recorded noise for the network's training."""

import logging
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from syllakit.audio.read import SUFFIXES, read_audio
from syllakit.errors import SyllakitError, bad_file
from syllakit.io.files import walk_files
from syllakit.io.tables import read_table
from syllakit.neural.inputs import CHANNELS, analyse
from syllakit.runtime.jobs import map_items

_NOISE_SECONDS = 60.0  # Of each recording.
_NOISE_DEPTH = 5.0  # Frames that are so far below a recording's loudest are its padding.

log = logging.getLogger("syllakit")


def noise_files(folder: Path) -> list[Path]:
    """Its recordings; or, where an index.tsv gives splits, those of train."""
    index = folder / "index.tsv"
    if index.exists():
        rows = [row.cells for row in read_table(index, ["path"])]
        paths = [folder / cells["path"] for cells in rows if cells.get("split", "").lower() in ("", "train")]
    else:
        paths = [path for path in walk_files(folder) if path.suffix.lower() in SUFFIXES]
    if not paths:
        raise bad_file(folder, "holds no recordings of noise to train on; give a folder of them")
    return paths


def read_noises(paths: Sequence[Path], nj: int) -> list[np.ndarray]:
    """Those that cannot be read are left out, with a warning."""
    noises, failed = map_items(_read_noise, {str(path): path for path in paths}, nj=nj, title="noise")
    if failed and not noises:
        raise SyllakitError(failed[0].reason)
    if failed:
        log.warning(f"{len(failed)} of {len(paths)} recordings of noise are left out, such as {failed[0].reason}")
    return list(noises.values())


def _read_noise(path: Path) -> np.ndarray:
    analysed = analyse(read_audio(path).between(0, _NOISE_SECONDS))
    if not len(analysed):
        raise bad_file(path, "is too short to serve as noise; remove it")
    levels = analysed[:, :CHANNELS].mean(axis=1)
    return analysed[levels >= levels.max() - _NOISE_DEPTH]
