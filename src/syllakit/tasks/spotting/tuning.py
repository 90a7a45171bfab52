"""Searching a user's own recordings for every match that some threshold would make a hit."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from syllakit.acoustics.model.folder import ModelFolder
from syllakit.acoustics.model.scorers import Scorer
from syllakit.errors import SyllakitError
from syllakit.signal.audio.samples import Audio
from syllakit.tasks.common.sounds import SoundReader
from syllakit.tasks.spotting.lists import Keyword, each_reading
from syllakit.tasks.spotting.pairs import SpokenText, clauses_of
from syllakit.tasks.spotting.results import Candidate
from syllakit.tasks.spotting.spotter import Spotter
from syllakit.tasks.spotting.stream import spot_blocks
from syllakit.tasks.spotting.thresholds import LEAST_THRESHOLD, Record


class Alarm(NamedTuple):
    recording: Path
    hit: Candidate


class Tuner:
    def __init__(self, folder: ModelFolder, scorer: Scorer, keywords: Sequence[Keyword]) -> None:
        """`keywords` are pronounced. Each goes by its place in the list, so that aliases are told apart."""
        self._folder = folder
        self._sounds = SoundReader(folder.feature_options, scorer.rate)
        self._keywords = [replace(each, id=str(number), threshold=None) for number, each in enumerate(keywords)]
        # An alarm that a rival hides now may be raised once the rival has a higher threshold.
        self._spotter = Spotter(folder, scorer, self._keywords, LEAST_THRESHOLD / 2, has_rivals=False, candidates=0)
        self.usual_threshold = self._spotter.usual_threshold
        self.records = [Record() for _ in keywords]
        self.alarms: list[Alarm] = []
        self.seconds = 0.0

    def add_background(self, path: Path) -> None:
        """A recording in which no keyword is said."""
        self._count_alarms(path, self._hits(*self._sounds.blocks(path, None)))

    def add_example(self, path: Path, audio: Audio, text: str, reading: str) -> None:
        """The keywords that its transcript holds are examples. A hit of any other is an alarm."""
        language = self._folder.language
        try:
            clauses = clauses_of(language.pronounce(text, reading), language)
        except SyllakitError:
            clauses = []
        transcript = SpokenText(text, clauses, language, self._folder.dictionary)
        said = {each.id for each in self._keywords if any(map(transcript.holds, each_reading(each)))}
        hits = self._hits(audio.rate, [audio.samples])
        for number in said:
            confidences = [hit.confidence for hit in hits if hit.id == number]
            self.records[int(number)].examples.append(max(confidences, default=0.0))
        self._count_alarms(path, [hit for hit in hits if hit.id not in said])

    def _hits(self, rate: int, blocks: Iterable[np.ndarray]) -> list[Candidate]:
        spotting = spot_blocks(self._spotter, rate, blocks)
        self.seconds += spotting.duration
        return spotting.hits

    def _count_alarms(self, path: Path, hits: Sequence[Candidate]) -> None:
        for hit in hits:
            self.records[int(hit.id)].alarms.append(hit.confidence)
            self.alarms.append(Alarm(path, hit))
