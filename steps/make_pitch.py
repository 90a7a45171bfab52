"""Track the pitch of a data directory with RAPT.

Reads   DATA, and --settings: a YAML file with a `pitch` section, as in conf/
Writes  PITCH/*.htk (F0 and log energy, of kind USER), PITCH/utt2file and the layer PITCH/model.yaml
"""

from functools import partial
from pathlib import Path

import numpy as np

from syllakit.datadir import Utterance, read_data_dir
from syllakit.htk.kinds import Kind
from syllakit.htk.labels import TICKS_PER_SECOND
from syllakit.htk.parameters import Parameters, write_parameters
from syllakit.io.settings import checked, read_yaml
from syllakit.model.folder import write_settings
from syllakit.pitch.options import RaptOptions
from syllakit.pitch.rapt import check_options, track_pitch
from syllakit.runtime.jobs import map_items
from syllakit.runtime.script import run_script
from syllakit.steps._folders import feature_name, write_feature_index


def make_pitch(data: Path, pitch: Path, options: RaptOptions, *, max_seconds: float = 180, nj: int = 1) -> None:
    check_options(options)
    utterances = {utterance.id: utterance for utterance in read_data_dir(data)}
    tracked, skipped = map_items(partial(_track, pitch, options, max_seconds), utterances, nj=nj, title=data.name)
    write_feature_index(pitch, list(tracked), skipped)
    write_settings(pitch, {"pitch": options._asdict()})


def _track(pitch: Path, options: RaptOptions, max_seconds: float, utterance: Utterance) -> None:
    frames = np.column_stack(track_pitch(utterance.load(max_seconds), options))
    write_parameters(
        pitch / feature_name(utterance.id), Parameters(frames, round(options.step * TICKS_PER_SECOND), Kind("USER"))
    )


def _main(data: Path, pitch: Path, *, settings: Path | None = None, nj: int = 1) -> None:
    given = read_yaml(settings).get("pitch", {}) if settings else {}
    make_pitch(data, pitch, RaptOptions(**checked(RaptOptions()._asdict(), given, str(settings))), nj=nj)


if __name__ == "__main__":
    run_script(_main, __doc__)
