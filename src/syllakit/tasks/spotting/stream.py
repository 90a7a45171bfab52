"""Spotting in samples as they come. Files go through here too, in longer blocks."""

import math
from collections.abc import Iterable
from functools import cache

import numpy as np

from syllakit.errors import SyllakitError
from syllakit.signal.audio.activity import has_speech, is_one_timbre
from syllakit.signal.audio.blocks import FILE_BLOCK_SECONDS, BlockCutter, as_samples
from syllakit.signal.audio.samples import Audio
from syllakit.signal.pitch.rapt import PitchTrack, track_pitch
from syllakit.tasks.spotting.results import Candidate, Spotting
from syllakit.tasks.spotting.spotter import Spotter
from syllakit.tasks.spotting.spotting_pass import BLOCK_SECONDS, ENCODER_BLOCK_SECONDS, MEMORY_SECONDS, SpottingPass

_MARGIN_SECONDS = 0.15


class Stream:
    """Takes audio in chunks of any size, and gives each hit within a second of its keyword's end.

    `Model.stream` makes one. The hits do not depend on how the audio is cut into chunks. With an encoder, they
    may take 1.2 s.
    """

    def __init__(self, spotter: Spotter, rate: int, block_seconds: float = 0.0) -> None:
        block_seconds = block_seconds or (ENCODER_BLOCK_SECONDS if spotter.scorer.has_encoder else BLOCK_SECONDS)
        self._cutter = BlockCutter(rate, spotter.scorer.rate, block_seconds)
        self._score = spotter.scorer.stream()
        self._recent = _RecentAudio(spotter)
        self._pass = SpottingPass(spotter, self._recent.has_speech)
        self._odd_byte = b""
        self._is_finished = False

    @property
    def candidates(self) -> list[Candidate]:
        """The best different keywords so far, best first."""
        return self._pass.candidates

    @property
    def seconds(self) -> float:
        """How much audio has been fed."""
        return self._cutter.seconds

    def feed(self, chunk: np.ndarray | bytes) -> list[Candidate]:
        """The hits that a chunk settles. It is 16-bit little-endian mono PCM, or samples as `Model.spot` takes them."""
        if isinstance(chunk, bytes | bytearray | memoryview):
            content = self._odd_byte + bytes(chunk)
            chunk = np.frombuffer(content, "<i2", len(content) // 2)
            self._odd_byte = content[chunk.nbytes :]
        return self._feed(as_samples(chunk), last=False)

    def finish(self) -> list[Candidate]:
        """The hits that were still waiting for more audio."""
        return self._feed(np.zeros(0, np.float32), last=True)

    def _feed(self, samples: np.ndarray, *, last: bool) -> list[Candidate]:
        if self._is_finished:
            raise SyllakitError("this stream is finished; start another with Model.stream")
        self._is_finished = last
        hits = []
        for block, is_last in self._cutter.cut(samples, last=last):
            self._recent.add(block)
            hits += self._pass.feed(self._score(block, is_last), last=is_last, pitch=cache(self._recent.pitch))
        return hits


def spot_blocks(spotter: Spotter, rate: int, blocks: Iterable[np.ndarray]) -> Spotting:
    """A whole recording, from its samples a block at a time."""
    stream = Stream(spotter, rate, FILE_BLOCK_SECONDS)
    hits = [hit for block in blocks for hit in stream._feed(block, last=False)] + stream.finish()
    return Spotting(stream.candidates, sorted(hits, key=lambda hit: hit.start), round(stream.seconds, 3))


class _RecentAudio:
    """The latest block, and enough before it for a keyword that has just ended."""

    def __init__(self, spotter: Spotter) -> None:
        self._spotter = spotter
        self._rate = spotter.scorer.rate
        self._samples = np.zeros(0, np.float32)
        self._start = 0  # Of those samples, in the whole stream.
        self._verdicts: dict[tuple[float, float], bool] = {}  # Rivals often have the same times.

    def add(self, block: np.ndarray) -> None:
        kept = self._samples[-round(MEMORY_SECONDS * self._rate) :]
        self._start += len(self._samples) - len(kept)
        self._samples = np.concatenate([kept, block])
        self._verdicts = {}

    def pitch(self) -> tuple[PitchTrack, int]:
        """Its track, and the row of scores at which that starts."""
        samples_a_row = round(self._spotter.scorer.step * self._rate)
        first_row = math.ceil(self._start / samples_a_row)
        audio = Audio(self._samples[first_row * samples_a_row - self._start :], self._rate)
        return track_pitch(audio, self._spotter.scoring.pitch_options), first_row

    def has_speech(self, start: float, end: float) -> bool:
        if (start, end) not in self._verdicts:
            audio = Audio(self._samples, self._rate)
            offset = self._start / self._rate
            around = audio.between(start - offset - _MARGIN_SECONDS, max(end - offset + _MARGIN_SECONDS, 0))
            self._verdicts[start, end] = has_speech(around) and not is_one_timbre(around)
        return self._verdicts[start, end]
