"""`syllakit align` on a whole corpus: a TextGrid for each recording, and tables of what to check."""

import logging
from argparse import Namespace
from collections import Counter
from collections.abc import Sequence
from functools import partial
from itertools import chain
from pathlib import Path
from typing import NamedTuple

from syllakit.base.io.own_files import OwnFiles
from syllakit.base.io.tables import format_table
from syllakit.cli._align_job import ModelOptions, Outcome, Recording, align_batch
from syllakit.cli._ids import recording_ids
from syllakit.cli._recordings import SUBTITLES, Layout, Printer, format_of, print_json
from syllakit.errors import SyllakitError, bad_file
from syllakit.local._corpus import Corpus
from syllakit.local.prepare_data import read_corpus
from syllakit.scripting.runtime.jobs import default_jobs, map_batches
from syllakit.signal.datadir import SKIPPED, Skipped, Utterance
from syllakit.tasks.alignment.cues import Cue
from syllakit.tasks.alignment.doubts import KINDS, UNKNOWN_WORD

_STATE, _CONFIDENCES, _UNKNOWN_WORDS = ".alignments", "confidence.tsv", "unknown_words.tsv"
_SHOWN_ROWS, _SHOWN_SKIPPED = 20, 3

log = logging.getLogger(__name__)


class _Row(NamedTuple):
    audio: str
    confidence: float | str  # Empty with a model of HTK's.
    seconds: float
    warnings: int
    gravest_warning: str
    textgrid: str


def align_corpus(arguments: Namespace, layout: Layout) -> int:
    """The exit status is 1 if anything was left out."""
    _check_request(arguments)
    options, files = ModelOptions.of(arguments), OwnFiles(arguments.textgrids, arguments.textgrids / _STATE)
    options.open()  # A bad model fails once.
    corpus = read_corpus(
        Path(arguments.audio), files.state / "audio", allow_commands=arguments.allow_commands, channel=arguments.channel
    )
    recordings = _recordings(corpus)
    for note in corpus.notes:
        log.warning(f"{note.place}: {note.message}")
    nj = min(default_jobs() if arguments.nj is None else arguments.nj, max(len(recordings), 1))
    batches = map_batches(partial(align_batch, options, files, layout), recordings, size=1, nj=nj, title="aligning")
    printer = None if format_of(arguments) in ("textgrid", "table") else Printer(arguments, layout)
    summary, identifiers = _Summary(corpus.skipped), recording_ids([each.audio for each in recordings])
    for recording, identifier, outcome in zip(recordings, identifiers, chain.from_iterable(batches), strict=True):
        summary.add(recording, outcome)
        if printer and outcome.aligned:
            printer.show(str(recording.audio), outcome.aligned, identifier)
    if format_of(arguments) == "json":
        for item, reason in summary.skipped:
            print_json({"audio": item, "error": reason})
    elif not printer:
        summary.print_table()
    summary.write(files)
    return int(bool(summary.skipped) or not summary.rows)


def _check_request(arguments: Namespace) -> None:
    if not Path(arguments.audio).is_dir():
        problem = (
            "has no TEXT; give what was said, or its file"
            if Path(arguments.audio).exists()
            else "no such corpus; check the path"
        )
        raise bad_file(arguments.audio, problem)
    if not arguments.textgrids:
        raise SyllakitError("a corpus needs a folder for its TextGrids; add --textgrids DIR")
    if format_of(arguments) in SUBTITLES:
        raise SyllakitError("subtitles hold one recording; give that, and its text")


def _recordings(corpus: Corpus) -> list[Recording]:
    """A recording's utterances are its cues. Those with times may share them, if two speakers talk at once."""
    timed = [each for each, _ in corpus.entries if each.span]
    corpus.entries = [entry for entry in corpus.entries if not entry[0].span]
    corpus.settle_ids()
    by_audio: dict[Path, list[Utterance]] = {}
    for utterance in [*timed, *(each for each, _ in corpus.entries)]:
        by_audio.setdefault(utterance.audio, []).append(utterance)
    paths = sorted(by_audio)
    return [
        Recording(path, list(dict.fromkeys(_cue(each, corpus) for each in by_audio[path])), by_audio[path][0].raw, grid)
        for path, grid in zip(paths, _grid_names(paths, corpus), strict=True)
    ]


def _cue(utterance: Utterance, corpus: Corpus) -> Cue:
    speaker = "" if utterance.speaker == utterance.id else utterance.speaker  # As where a corpus names none.
    text = corpus.with_line_breaks.get((utterance.audio, utterance.text), utterance.text)
    return Cue(text, utterance.span, speaker, utterance.reading, utterance.channel)


def _grid_names(paths: Sequence[Path], corpus: Corpus) -> list[Path]:
    """As the recordings lie in the corpus. Those that lie elsewhere go by their names."""
    names, taken = [], set[str]()
    for path, identifier in zip(paths, recording_ids(paths), strict=True):
        is_inside = (
            path.is_relative_to(corpus.folder) and not path.is_relative_to(corpus.scratch) and ".." not in path.parts
        )
        stem = name = path.relative_to(corpus.folder).with_suffix("").as_posix() if is_inside else identifier
        number = 1
        while name.casefold() in taken:
            number += 1
            name = f"{stem}-{number}"
        taken.add(name.casefold())
        names.append(Path(f"{name}.TextGrid"))
    return names


class _Summary:
    def __init__(self, skipped: Sequence[Skipped]) -> None:
        self.rows: list[_Row] = []
        self.skipped = list(dict.fromkeys(skipped))
        self._unknown, self._new = Counter[str](), 0

    def add(self, recording: Recording, outcome: Outcome) -> None:
        if not (aligned := outcome.aligned):
            self.skipped.append(Skipped(str(recording.audio), outcome.error))
            return
        gravest = min(aligned.warnings, key=lambda each: KINDS.index(each.kind), default=None)
        warning = f"{gravest.start:.2f} s: {gravest.message}" if gravest else ""
        confidence = "" if aligned.confidence is None else aligned.confidence
        self.rows.append(
            _Row(
                str(recording.audio), confidence, aligned.duration, len(aligned.warnings), warning, str(recording.grid)
            )
        )
        self._unknown.update(each.text for each in aligned.warnings if each.kind == UNKNOWN_WORD)
        self._new += outcome.is_new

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
        if doubted := sum(bool(row.warnings) for row in self.rows):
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
