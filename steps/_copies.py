"""Distorted copies of the training speech, analysed once and read from disk as the network needs them."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from syllakit.acoustics.neural.distortion import distort
from syllakit.acoustics.neural.encoded import encoded_path
from syllakit.acoustics.neural.inputs import RATE, analyse
from syllakit.base.io.files import read_json, remove_file, write_json
from syllakit.scripting.runtime.jobs import map_batches
from syllakit.signal.datadir import Utterance
from syllakit.steps._folders import feature_name
from syllakit.steps._inputs import write_inputs
from syllakit.steps._noise import read_noise

_BATCH = 32  # Utterances, each of which has the others for its babble.
_NOISES_A_BATCH = 8
_RECORD = "made.json"


class _Request(NamedTuple):
    number: int  # The first in a batch seeds its chances.
    utterance: Utterance
    paths: Sequence[Path]  # Of its copies.


def make_copies(
    utterances: Sequence[Utterance],
    count: int,
    noises: Sequence[Path],
    encoder: Path | None,
    folder: Path,
    made_from: str,
    nj: int,
) -> dict[str, list[Path]]:
    """The files of each utterance. Those at hand are kept if they were `made_from` the same things."""
    paths = {
        utterance.id: [folder / str(copy) / feature_name(utterance.id) for copy in range(1, count + 1)]
        for utterance in utterances
    }
    record = folder / _RECORD
    is_whole = all(path.exists() for own in paths.values() for path in own)
    if not (is_whole and record.exists() and read_json(record) == {"signature": made_from}):
        remove_file(record)
        order = np.random.default_rng(0).permutation(len(utterances)).tolist()
        requests = [_Request(number, utterances[number], paths[utterances[number].id]) for number in order]
        list(map_batches(partial(_make_batch, noises, encoder), requests, size=_BATCH, nj=nj, title="copies"))
        write_json(record, {"signature": made_from})
    return paths


def remove_copies(folder: Path, paths: Mapping[str, Sequence[Path]]) -> None:
    copies = [path for own in paths.values() for path in own]
    files = [folder / _RECORD, *copies, *map(encoded_path, copies)]
    for path in files:
        remove_file(path)
    for parent in sorted({path.parent for path in files}, reverse=True):
        with suppress(OSError):  # It holds something else too.
            parent.rmdir()


def _make_batch(noise_files: Sequence[Path], encoder: Path | None, batch: Sequence[_Request]) -> None:
    random = np.random.default_rng(batch[0].number)
    noises = []
    for number in random.permutation(len(noise_files))[:_NOISES_A_BATCH]:
        noises.append(read_noise(noise_files[number]).samples)
    recordings = [request.utterance.load().at_rate(RATE) for request in batch]
    for request, audio in zip(batch, recordings, strict=True):
        voices = [other.samples for other in recordings if other is not audio]
        analysed = analyse(audio)
        for path in request.paths:
            write_inputs(path, distort(audio, analysed, random, voices, noises), encoder, compressed=True)
