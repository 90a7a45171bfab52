"""Track the pitch of a data directory with RAPT.

Reads   DATA, and --settings: a YAML file with a `pitch` section, as in conf/
Writes  PITCH/*.htk (F0 and log energy, of kind USER), PITCH/utt2file and the layer PITCH/model.yaml
"""

from contextlib import suppress
from functools import partial
from pathlib import Path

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
from syllakit.signal.datadir import Utterance, read_data_dir
from syllakit.signal.pitch.options import RaptOptions
from syllakit.signal.pitch.rapt import check_options, track_pitch
from syllakit.steps._checkpoints import signature
from syllakit.steps._folders import feature_name, write_feature_index


def make_pitch(
    data: Path, pitch: Path, options: RaptOptions, *, max_seconds: float = 180, early: Path | None = None, nj: int = 1
) -> None:
    """What `track_early` has left in the folder `early` is moved, and not tracked again."""
    check_options(options)
    utterances = {utterance.id: utterance for utterance in read_data_dir(data)}
    track = partial(_track, pitch, options, max_seconds, early)
    tracked, skipped = map_items(track, utterances, nj=nj, title=data.name)
    write_feature_index(pitch, list(tracked), skipped)
    write_settings(pitch, {"pitch": options._asdict()})


def track_early(early: Path, options: RaptOptions, max_seconds: float, utterance: Utterance, audio: Audio) -> None:
    """For a step that has the recording at hand: decoding Opus or MP3 again would take longer than tracking."""
    with suppress(SyllakitError):  # `make_pitch` will report it.
        check_options(options)
        _write_track(early / _early_name(options, max_seconds, utterance), audio, options)


def _early_name(options: RaptOptions, max_seconds: float, utterance: Utterance) -> str:
    return signature([options, max_seconds, utterance, file_stamp(utterance.audio)], [])


def _track(pitch: Path, options: RaptOptions, max_seconds: float, early: Path | None, utterance: Utterance) -> None:
    target = pitch / feature_name(utterance.id)
    if early and (made := early / _early_name(options, max_seconds, utterance)).exists():
        copy_file(made, target)
        remove_file(made)
    else:
        _write_track(target, utterance.load(max_seconds), options)


def _write_track(path: Path, audio: Audio, options: RaptOptions) -> None:
    frames = np.column_stack(track_pitch(audio, options))
    write_parameters(path, Parameters(frames, round(options.step * TICKS_PER_SECOND), Kind("USER")))


def _main(data: Path, pitch: Path, *, settings: Path | None = None, nj: int = 1) -> None:
    make_pitch(data, pitch, read_section(settings, "pitch", RaptOptions), nj=nj)


if __name__ == "__main__":
    run_script(_main, __doc__)
