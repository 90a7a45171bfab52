"""Noise for the network's training."""

import logging
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from syllakit.acoustics.neural.examples import Example, without_speech
from syllakit.acoustics.neural.inputs import CHANNELS, RATE, SHIFT, analyse
from syllakit.base.io.files import walk_files
from syllakit.base.io.tables import read_table
from syllakit.base.split_names import split_named
from syllakit.errors import SyllakitError, bad_file
from syllakit.scripting.runtime.jobs import map_items
from syllakit.signal.audio.conditions import generated_noise
from syllakit.signal.audio.read import SUFFIXES, read_audio
from syllakit.signal.audio.samples import Audio

_NOISE_SECONDS = 60.0  # Of each recording.
_NOISE_DEPTH = 5.0  # Frames that are so far below a recording's loudest are its padding.
_ALONE_SHARE = 0.04  # Examples of noise alone for each one of speech.
_ALONE_FRAMES = 300

log = logging.getLogger("syllakit")


def noise_files(folder: Path) -> list[Path]:
    """Its recordings; or, where an index.tsv gives splits, those of train."""
    index = folder / "index.tsv"
    if index.exists():
        rows = [row.cells for row in read_table(index, ["path"])]
        paths = [folder / cells["path"] for cells in rows if split_named(cells.get("split") or "train") == "train"]
    else:
        paths = [path for path in walk_files(folder) if path.suffix.lower() in SUFFIXES]
    if not paths:
        raise bad_file(folder, "holds no recordings of noise to train on; give a folder of them")
    return paths


def read_noises(paths: Sequence[Path], nj: int) -> dict[Path, np.ndarray]:
    """Each one's analysis. Those that cannot be read are left out, with a warning."""
    noises, failed = map_items(_analyse_noise, {str(path): path for path in paths}, nj=nj, title="noise")
    if failed and not noises:
        raise SyllakitError(failed[0].reason)
    if failed:
        log.warning(f"{len(failed)} of {len(paths)} recordings of noise are left out, such as {failed[0].reason}")
    return {Path(name): analysed for name, analysed in noises.items()}


def noise_alone(noises: Sequence[np.ndarray], speech_count: int) -> list[Example]:
    """Examples in which nothing is said: from the analysed `noises`, and generated where those run out."""
    random = np.random.default_rng(0)
    count = round(_ALONE_SHARE * speech_count)
    analysed = [noises[number][:_ALONE_FRAMES] for number in random.permutation(len(noises))[:count]]
    while len(analysed) < count:
        analysed.append(analyse(Audio(generated_noise(_ALONE_FRAMES * SHIFT, RATE, random), RATE)))
    return [without_speech(each) for each in analysed]


def read_noise(path: Path) -> Audio:
    return read_audio(path).between(0, _NOISE_SECONDS).at_rate(RATE)


def _analyse_noise(path: Path) -> np.ndarray:
    analysed = analyse(read_noise(path))
    if not len(analysed):
        raise bad_file(path, "is too short to serve as noise; remove it")
    levels = analysed[:, :CHANNELS].mean(axis=1)
    return analysed[levels >= levels.max() - _NOISE_DEPTH]
