"""What a caller may give as a recording: a path, or an array with its rate."""

import os
from collections.abc import Iterator
from itertools import chain
from pathlib import Path

import numpy as np

from syllakit.errors import naming
from syllakit.signal.audio.blocks import as_samples, check_rate
from syllakit.signal.audio.read import read_audio, read_blocks, read_seconds, warn_of_low_rate
from syllakit.signal.audio.samples import Audio
from syllakit.signal.features.frontend import cut_frames
from syllakit.signal.features.options import FeatureOptions
from syllakit.tasks.common.results import MAX_SECONDS

Name = str | os.PathLike[str]
Sound = Name | np.ndarray


class SoundReader:
    """It refuses a recording that is shorter than a frame, and warns of a rate below the model's."""

    def __init__(self, options: FeatureOptions, wanted_rate: int) -> None:
        self._options = options
        self._wanted_rate = wanted_rate

    def blocks(self, audio: Sound, rate: int | None) -> tuple[int, Iterator[np.ndarray]]:
        """The sample rate, and the samples in blocks, so that a recording may have any length."""
        if isinstance(audio, str | os.PathLike):
            blocks = read_blocks(Path(audio), self._options.raw_format)
        else:
            array = np.asarray(audio)
            rate = check_rate(rate)
            pieces = np.array_split(array, 1 + len(array) // (60 * rate)) if array.ndim else [array]
            blocks = (Audio(as_samples(piece, rate), rate) for piece in pieces)
        first = self._checked(next(blocks), audio)
        return first.rate, (block.samples for block in chain([first], blocks))

    def whole(self, audio: Sound, rate: int | None) -> Audio:
        """All at once. A file of over MAX_SECONDS is refused."""
        if isinstance(audio, str | os.PathLike):
            return self._checked(read_audio(Path(audio), raw=self._options.raw_format, max_seconds=MAX_SECONDS), audio)
        rate = check_rate(rate)
        return self._checked(Audio(as_samples(audio, rate), rate), audio)

    def seconds(self, audio: Sound, rate: int | None) -> float:
        if isinstance(audio, str | os.PathLike):
            return read_seconds(Path(audio), self._options.raw_format)
        return len(np.atleast_1d(audio)) / check_rate(rate)

    def _checked(self, opening: Audio, audio: Sound) -> Audio:
        with naming(name_of(audio)):
            cut_frames(opening, self._options)
        warn_of_low_rate(opening.rate, self._wanted_rate)
        return opening


def name_of(audio: Sound) -> Path | str:
    """For a message."""
    return Path(audio) if isinstance(audio, str | os.PathLike) else "the samples"
