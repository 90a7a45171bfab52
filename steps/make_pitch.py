"""Track the pitch of a data directory with RAPT.

Reads   DATA, and --settings: a YAML file with a `pitch` section, as in conf/
Writes  PITCH/*.htk (F0 and log energy, of kind USER), PITCH/utt2file and the layer PITCH/model.yaml
"""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from syllakit.acoustics.model.folder import write_settings
from syllakit.base.htk.kinds import Kind
from syllakit.base.htk.labels import TICKS_PER_SECOND
from syllakit.base.htk.parameters import Parameters, write_parameters
from syllakit.base.io.files import copy_file, file_stamp, remove_file
from syllakit.base.io.settings import read_section
from syllakit.errors import SyllakitError
from syllakit.scripting.runtime.jobs import map_items
from syllakit.scripting.runtime.script import run_script
from syllakit.signal.audio.samples import Audio
from syllakit.signal.datadir import Utterance, read_data_dir, read_map, write_map
from syllakit.signal.pitch.options import RaptOptions
from syllakit.signal.pitch.rapt import check_options, track_pitch
from syllakit.steps._checkpoints import signature
from syllakit.steps._folders import feature_name, write_feature_index

_SOURCES = "utt2source"  # In a folder of early tracks: a digest of all that each was made from.


class EarlyPitch(NamedTuple):
    """Tracks made by a step that has the recordings at hand. Decoding Opus or MP3 takes longer than tracking."""

    folder: Path
    options: RaptOptions

    def begin(self) -> None:
        remove_file(self.folder / _SOURCES)

    def track(self, utterance: Utterance, audio: Audio) -> None:
        with suppress(SyllakitError):  # `make_pitch` will report it.
            check_options(self.options)
            _write_track(self.folder / feature_name(utterance.id), audio, self.options)

    def finish(self, tracked: Sequence[Utterance], max_seconds: float) -> None:
        with suppress(SyllakitError):
            check_options(self.options)
            write_map(self.folder / _SOURCES, {each.id: _source(each, self.options, max_seconds) for each in tracked})


def make_pitch(
    data: Path, pitch: Path, options: RaptOptions, *, max_seconds: float = 180, early: Path | None = None, nj: int = 1
) -> None:
    """A track in `early`, the folder of an `EarlyPitch`, is copied if it was made from the same audio and options."""
    check_options(options)
    sources = read_map(early / _SOURCES) if early and (early / _SOURCES).exists() else {}
    copied = []
    remaining = {}
    for utterance in read_data_dir(data):
        name = feature_name(utterance.id)
        if early and sources.get(utterance.id) == _source(utterance, options, max_seconds) and (early / name).exists():
            copy_file(early / name, pitch / name)
            copied.append(utterance.id)
        else:
            remaining[utterance.id] = utterance
    tracked, skipped = map_items(partial(_track, pitch, options, max_seconds), remaining, nj=nj, title=data.name)
    write_feature_index(pitch, sorted([*copied, *tracked]), skipped)
    write_settings(pitch, {"pitch": options._asdict()})


def _source(utterance: Utterance, options: RaptOptions, max_seconds: float) -> str:
    return signature([options, max_seconds, utterance, file_stamp(utterance.audio)], [])


def _track(pitch: Path, options: RaptOptions, max_seconds: float, utterance: Utterance) -> None:
    _write_track(pitch / feature_name(utterance.id), utterance.load(max_seconds), options)


def _write_track(path: Path, audio: Audio, options: RaptOptions) -> None:
    frames = np.column_stack(track_pitch(audio, options))
    write_parameters(path, Parameters(frames, round(options.step * TICKS_PER_SECOND), Kind("USER")))


def _main(data: Path, pitch: Path, *, settings: Path | None = None, nj: int = 1) -> None:
    make_pitch(data, pitch, read_section(settings, "pitch", RaptOptions), nj=nj)


if __name__ == "__main__":
    run_script(_main, __doc__)
