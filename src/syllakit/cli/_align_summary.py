"""What to check after aligning a corpus: its tables, and a few lines on the screen."""

import logging
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from syllakit.base.io.own_files import OwnFiles
from syllakit.base.io.tables import format_table
from syllakit.cli._align_job import Outcome, Recording
from syllakit.signal.datadir import SKIPPED, Skipped
from syllakit.tasks.alignment.doubts import KINDS, UNKNOWN_WORD

_CONFIDENCES = "confidence.tsv"
_UNKNOWN_WORDS = "unknown_words.tsv"
_SHOWN_ROWS = 20
_SHOWN_SKIPPED = 3

log = logging.getLogger(__name__)


class _Row(NamedTuple):
    audio: str
    confidence: float | str  # Empty with a model of HTK's.
    seconds: float
    warnings: int
    gravest_warning: str
    textgrid: str


class Summary:
    def __init__(self, skipped: Sequence[Skipped]) -> None:
        self.rows: list[_Row] = []
        self.skipped = list(dict.fromkeys(skipped))
        self._unknown: Counter[str] = Counter()
        self._new = 0  # Recordings that no earlier run had aligned.

    def add(self, recording: Recording, outcome: Outcome) -> None:
        aligned = outcome.aligned
        if not aligned:
            self.skipped.append(Skipped(str(recording.audio), outcome.error))
            return
        gravest = min(aligned.warnings, key=lambda each: KINDS.index(each.kind), default=None)
        warning = f"{gravest.start:.2f} s: {gravest.message}" if gravest else ""
        confidence = "" if aligned.confidence is None else aligned.confidence
        row = _Row(
            str(recording.audio), confidence, aligned.duration, len(aligned.warnings), warning, str(recording.grid)
        )
        self.rows.append(row)
        self._unknown.update(each.text for each in aligned.warnings if each.kind == UNKNOWN_WORD)
        if outcome.is_new:
            self._new += 1

    def _ranked(self) -> list[_Row]:
        return sorted(self.rows, key=lambda row: (row.confidence or 0, -row.warnings))

    def print_table(self) -> None:
        print("confidence  warnings  recording")
        for row in self._ranked()[:_SHOWN_ROWS]:
            print(f"{row.confidence:>10}  {row.warnings:8}  {row.audio}")

    def write(self, files: OwnFiles) -> None:
        files.write(Path(_CONFIDENCES), format_table(_Row._fields, self._ranked()))
        files.write(Path(_UNKNOWN_WORDS), format_table(["word", "count"], self._unknown.most_common()))
        files.write(Path(SKIPPED), format_table(Skipped._fields, self.skipped))
        ranking = f"{files.folder / _CONFIDENCES} has them from least to most trusted"
        log.info(f"aligned now: {self._new}; by an earlier run: {len(self.rows) - self._new}. {ranking}")
        if doubted := sum(row.warnings > 0 for row in self.rows):
            log.warning(f"recordings with warnings, which are a tier of their TextGrids: {doubted}")
        if self._unknown:
            log.warning(
                f"words that cannot be pronounced: {len(self._unknown)}, all in {files.folder / _UNKNOWN_WORDS}"
            )
        if self.skipped:
            examples = "".join(
                f"\n  {item}: {reason.removeprefix(f'{item}: ')}" for item, reason in self.skipped[:_SHOWN_SKIPPED]
            )
            log.error(f"{len(self.skipped)} skipped, all listed in {files.folder / SKIPPED}{examples}")
