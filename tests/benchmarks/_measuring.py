"""What the parts of speed.py share: their inputs, the clocks, and a figure."""

import os
import re
import resource
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np

from syllakit.acoustics.hmm.acoustic import AcousticModel
from syllakit.base.htk.dictionary import read_dictionary
from syllakit.base.htk.labels import Label, read_mlf
from syllakit.base.htk.mmf_reader import read_hmms
from syllakit.base.htk.parameters import read_parameters
from syllakit.base.io.tables import read_table
from syllakit.errors import SyllakitError
from syllakit.signal.audio.read import read_audio, wav_bytes
from syllakit.signal.features.files import check_target, load_by_config
from syllakit.signal.features.frontend import save_features
from syllakit.signal.features.options import FeatureConfig


@dataclass
class Figure:
    name: str
    value: float | None  # None where it cannot be measured.
    unit: str = ""
    note: str = ""
    agrees: bool = True

    def __str__(self) -> str:
        if self.value is None:
            return f"{self.name:<44}{self.note}"
        return f"{self.name:<44}{self.value:7.{2 if self.value < 10 else 1}f} {self.unit:<9}{self.note}"


class Inputs:
    """HTK's model, and test clips as WAV and feature files in `folder`. Those that hold a keyword come first."""

    def __init__(self, reference: Path, corpus: Path, folder: Path, work: Path, clips: int) -> None:
        self.reference = reference
        self.corpus = corpus
        self.folder = folder
        self.work = work
        self._clips = clips
        self.definitions = reference / "mandarin_32mix.mmf"
        self.units = reference / "train/units"
        self.dictionary = read_dictionary(reference / "train/dict")
        self.said = {
            name: [each.name for each in own] for name, own in labels(reference / "decode/test_syllables.mlf").items()
        }
        rows = read_table(corpus / "keyword_trials_test.tsv", ["path"])
        self.trials = {Path(cells["path"]).stem: cells["keyword"] for _, cells in rows}
        loading = (reference / "config/mandarin.cfg").read_text()
        making = re.sub(r"(?m)^.*(SOURCEFORMAT|HEADERSIZE|ORDER|TARGETKIND).*$", "", loading)
        (folder / "make.cfg").write_text(f"{making}\nSOURCEFORMAT = WAV\nTARGETKIND = MFCC_E_D_A_Z\n")

    @cached_property
    def names(self) -> list[str]:
        names = sorted(self.said, key=lambda name: not self.trials.get(name))[: self._clips]
        config = FeatureConfig([self.folder / "make.cfg"])
        for name in names:
            self.wav(name).write_bytes(wav_bytes(read_audio(self.corpus / f"clips/{name}.opus")))
            copy_features(self.wav(name), self.folder / f"{name}.mfc", config)
        return names

    def wav(self, name: str) -> Path:
        return self.folder / f"{name}.wav"

    def model(self) -> AcousticModel:
        return AcousticModel(read_hmms(self.definitions, self.units))

    def frames(self, model: AcousticModel, name: str) -> np.ndarray:
        return model.frames(read_parameters(self.folder / f"{name}.mfc"))

    def frame_count(self, names: Sequence[str]) -> int:
        return sum(len(read_parameters(self.folder / f"{name}.mfc").frames) for name in names)


def copy_features(source: Path, target: Path, config: FeatureConfig) -> None:
    """What `syllakit features` does for one file."""
    check_target(source, target)
    save_features(target, *load_by_config(source, config))


def labels(path: Path) -> dict[str, list[Label]]:
    """The first transcription of each clip."""
    return {Path(key).stem: own[0] for key, own in read_mlf(path).items()}


def cpu_seconds(work: Callable[[], object]) -> tuple[float, object]:
    def used() -> float:
        return time.process_time() + sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])

    started = used()
    outcome = work()
    return used() - started, outcome


def wall_seconds(work: Callable[[], object]) -> tuple[float, object]:
    started = time.perf_counter()
    outcome = work()
    return time.perf_counter() - started, outcome


class Finished(NamedTuple):
    output: str
    seconds: float
    megabytes: int


def syllakit(*words: object, before: Sequence[str] = (), **variables: object) -> Finished:
    """The command in a process of its own, with some more environment variables."""
    command = [*before, sys.executable, "-P", "-m", "syllakit", *map(str, words)]
    started = time.perf_counter()
    environment = os.environ | {name: str(value) for name, value in variables.items()}
    with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True) as run:
        output = run.stdout.read()
        _, status, usage = os.wait4(run.pid, 0)
    if status:
        raise SyllakitError(f"syllakit {words[0]} failed:\n{output[-2000:]}")
    return Finished(output, time.perf_counter() - started, usage.ru_maxrss >> 10)
