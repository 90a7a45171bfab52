"""Aligning one recording of a corpus, unless an earlier run has done so from the same inputs."""

import json
import os
from argparse import Namespace
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from syllakit import __version__
from syllakit.acoustics.model.folder import find_model
from syllakit.api.model import aligner_of
from syllakit.api.opening import ENCODER_VARIABLE
from syllakit.base.io.files import file_stamp, read_json, safe_name, walk_files, write_text
from syllakit.base.io.own_files import OwnFiles
from syllakit.base.io.text import assume_encoding
from syllakit.cli._formats import FORMATS
from syllakit.cli._models import open_htk_model, open_model
from syllakit.cli._recordings import Layout
from syllakit.errors import SyllakitError, bad_file, naming
from syllakit.scripting.runtime.jobs import load_once
from syllakit.signal.audio.channels import using_channel
from syllakit.signal.audio.read import RawFormat, read_audio
from syllakit.signal.audio.samples import FULL_SCALE
from syllakit.steps._checkpoints import signature
from syllakit.tasks.alignment.cues import Cue, joined_text
from syllakit.tasks.common.results import Alignment, Doubt, Interval, ScoredInterval

if TYPE_CHECKING:
    from syllakit.tasks.alignment.aligner import Aligner
    from syllakit.tasks.htk_decoding.model import HtkModel
# Every other option may change a result, whichever are added.
_OUTPUT_OPTIONS = ("audio", "text", "format", "json", "textgrids", "plot", "plot_from", "nj", "allow_commands")


class Recording(NamedTuple):
    audio: Path
    cues: list[Cue]
    raw: RawFormat | None
    grid: Path  # Within the folder of TextGrids.


@dataclass(frozen=True)
class ModelOptions:
    """What a job needs to open the command's model. Two are equal if they would open the same one."""

    values: tuple[tuple[str, Any], ...]
    stamps: tuple[str, ...]

    @classmethod
    def of(cls, arguments: Namespace) -> "ModelOptions":
        values = {name: value for name, value in vars(arguments).items() if name not in _OUTPUT_OPTIONS}
        named = [each for value in values.values() for each in (value if isinstance(value, list) else [value])]
        paths = [find_model(arguments.model), *(each for each in named if isinstance(each, Path))]
        if usual := os.environ.get(ENCODER_VARIABLE):
            paths.append(Path(usual))
        stamps = [file_stamp(file) for path in paths for file in (walk_files(path) if path.is_dir() else [path])]
        hashable = {name: tuple(value) if isinstance(value, list) else value for name, value in values.items()}
        return cls(tuple(sorted(hashable.items())), tuple(stamps))

    def open(self) -> Callable[[Recording], Alignment]:
        return load_once(_open, self)


def _open(options: ModelOptions) -> Callable[[Recording], Alignment]:
    arguments = Namespace(
        **{name: list(value) if isinstance(value, tuple) else value for name, value in options.values}
    )
    with assume_encoding(arguments.encoding):
        htk_model = open_htk_model(arguments)
        if htk_model:
            return partial(_align_with_htk_model, htk_model, arguments.silence)
        return partial(_align_with, aligner_of(open_model(arguments)))


def _align_with(aligner: "Aligner", recording: Recording) -> Alignment:
    if not recording.raw:
        return aligner.align(recording.audio, recording.cues)
    whole = read_audio(recording.audio, raw=recording.raw)
    with naming(recording.audio):
        return aligner.align(whole.samples / FULL_SCALE, recording.cues, whole.rate)


def _align_with_htk_model(model: "HtkModel", silence: str | None, recording: Recording) -> Alignment:
    audio, cues = recording.audio, recording.cues
    if len({(cue.speaker, cue.channel) for cue in cues}) > 1:
        raise bad_file(audio, "has several speakers, which a model of HTK's cannot part; use one of syllakit's")
    with using_channel(cues[0].channel), naming(audio):
        return model.align(audio, joined_text(cues), silence)


class Outcome(NamedTuple):
    aligned: Alignment | None
    error: str = ""
    is_new: bool = False


def align_batch(options: ModelOptions, files: OwnFiles, layout: Layout, batch: Sequence[Recording]) -> list[Outcome]:
    outcomes = []
    for recording in batch:
        try:
            outcomes.append(_align(options, files, layout, recording))
        except SyllakitError as error:
            outcomes.append(Outcome(None, str(error)))
    return outcomes


def _align(options: ModelOptions, files: OwnFiles, layout: Layout, recording: Recording) -> Outcome:
    """A TextGrid that has been edited since is left as it is."""
    record = files.state / f"{safe_name(recording.grid.as_posix())}.json"
    made_from = signature([__version__, options, file_stamp(recording.audio), recording.cues, recording.raw], [])
    aligned = _remembered(record, made_from)
    if aligned and (files.folder / recording.grid).exists():
        return Outcome(aligned)
    files.check(recording.grid)
    aligned = aligned or options.open()(recording)
    files.write(recording.grid, FORMATS["textgrid"](layout.tiers(str(recording.audio), aligned)))
    write_text(record, json.dumps({"made_from": made_from, "alignment": asdict(aligned)}))
    return Outcome(aligned, is_new=True)


def _remembered(record: Path, made_from: str) -> Alignment | None:
    """A record that is missing or damaged only means that the work is done again."""
    with suppress(SyllakitError, KeyError, TypeError):
        content = read_json(record)
        if content["made_from"] == made_from:
            return _from_json(content["alignment"])
    return None


def _from_json(content: dict[str, Any]) -> Alignment:
    for name in ("words", "units", "written", "syllables", "sentences"):
        content[name] = [ScoredInterval(**each) if "confidence" in each else Interval(**each) for each in content[name]]
    content["warnings"] = [Doubt(**each) for each in content["warnings"]]
    content["speakers"] = {name: _from_json(own) for name, own in content["speakers"].items()}
    return Alignment(**content)
