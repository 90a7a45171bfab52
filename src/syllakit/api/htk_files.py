"""HTK's files for other programs: parameter files and master label files, with times in seconds."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from syllakit.base.htk import labels
from syllakit.base.htk.kinds import Kind
from syllakit.base.htk.labels import TICKS_PER_SECOND, Label
from syllakit.base.htk.parameters import Parameters, read_parameters, write_parameters
from syllakit.errors import bad_file
from syllakit.signal.audio.blocks import check_rate
from syllakit.signal.features.options import FeatureOptions
from syllakit.tasks.common.results import Interval


@dataclass(frozen=True)
class Features:
    """A row of `frames` every `step` seconds. `kind` is HTK's name for them, such as MFCC_E_D_A."""

    frames: np.ndarray
    step: float = 0.01
    kind: str = "USER"


def read_features(path: str | os.PathLike[str], *, rate: int | None = None) -> Features:
    """A parameter file: plain or compressed, with or without a checksum, in either byte order.

    HTK steps by whole samples, but stores the step that it was asked for. With the `rate` in Hz of the audio that
    the features were made from, `step` is the true one.
    """
    stored = read_parameters(Path(path))
    options = FeatureOptions(stored.kind, targetrate=stored.period)
    step = options.step_seconds(None if rate is None else check_rate(rate))
    return Features(stored.frames, step, str(stored.kind))


def write_features(path: str | os.PathLike[str], features: Features, *, compressed: bool = False) -> None:
    """A big-endian parameter file with a checksum, as HCopy writes."""
    frames = np.asarray(features.frames, np.float32)
    period = round(features.step * TICKS_PER_SECOND)
    if frames.ndim != 2 or not 0 < frames.shape[1] < 8192 or not np.isfinite(frames).all() or not 0 < period < 1 << 31:
        raise bad_file(Path(path), "features need finite rows of 1 to 8,191 values, and a step above 0 in seconds")
    try:
        kind = Kind.parse(features.kind).without("CK")
    except ValueError:
        raise bad_file(Path(path), f"'{features.kind}' is not one of HTK's kinds; give one such as USER") from None
    write_parameters(Path(path), Parameters(frames, period, kind), compressed=compressed and len(frames) > 0)


def read_mlf(path: str | os.PathLike[str]) -> dict[str, list[Interval]]:
    """The labels under each pattern, or the first of its alternatives. A time that is not given is NaN.

    A single label file gives one pattern.
    """

    def seconds(ticks: int | None) -> float:
        return np.nan if ticks is None else ticks / TICKS_PER_SECOND

    return {
        pattern: [Interval(each.name, seconds(each.start), seconds(each.end)) for each in alternatives[0]]
        for pattern, alternatives in labels.read_mlf(Path(path)).items()
    }


def write_mlf(path: str | os.PathLike[str], entries: Mapping[str, Iterable[Interval | str]]) -> None:
    """Labels under patterns such as `*/name.lab`. A string is a label without times."""
    labels.write_mlf(Path(path), {pattern: [as_labels(own)] for pattern, own in entries.items()})


def as_labels(intervals: Iterable[Interval | str]) -> list[Label]:
    """Intervals in seconds as HTK's labels, in ticks. A string, or a time that is not finite, gives no time."""

    def ticks(seconds: float) -> int | None:
        return round(seconds * TICKS_PER_SECOND) if np.isfinite(seconds) else None

    return [
        Label(each) if isinstance(each, str) else Label(each.label, ticks(each.start), ticks(each.end))
        for each in intervals
    ]
