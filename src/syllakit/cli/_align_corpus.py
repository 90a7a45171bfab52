"""`syllakit align` on a whole corpus: a TextGrid for each recording, and tables of what to check."""

import logging
from argparse import Namespace
from collections.abc import Sequence
from functools import partial
from itertools import chain
from pathlib import Path

from syllakit.base.io.own_files import OwnFiles
from syllakit.base.jit import announce_first_run
from syllakit.cli._align_job import ModelOptions, Recording, align_batch
from syllakit.cli._align_summary import Summary
from syllakit.cli._ids import recording_ids
from syllakit.cli._recordings import Layout, Printer, format_of, print_json, refuse_subtitles
from syllakit.errors import SyllakitError, bad_file
from syllakit.local._corpus import Corpus
from syllakit.local.prepare_data import read_corpus
from syllakit.scripting.runtime.jobs import default_jobs, map_batches
from syllakit.signal.datadir import Utterance
from syllakit.tasks.alignment.cues import Cue

_STATE = ".alignments"
log = logging.getLogger(__name__)


def align_corpus(arguments: Namespace, layout: Layout) -> int:
    """The exit status is 1 if anything was left out."""
    _check_request(arguments)
    options = ModelOptions.of(arguments)
    files = OwnFiles(arguments.textgrids, arguments.textgrids / _STATE)
    options.open()  # A bad model fails once.
    nj = default_jobs() if arguments.nj is None else arguments.nj
    corpus = read_corpus(
        Path(arguments.audio),
        files.state / "audio",
        allow_commands=arguments.allow_commands,
        channel=arguments.channel,
        nj=nj,
    )
    recordings = _recordings(corpus)
    for note in corpus.notes:
        log.warning(f"{note.place}: {note.message}")
    nj = min(nj, max(len(recordings), 1))
    announce_first_run()
    batches = map_batches(partial(align_batch, options, files, layout), recordings, size=1, nj=nj, title="aligning")
    printer = None if format_of(arguments) in ("textgrid", "table") else Printer(arguments, layout)
    summary = Summary(corpus.skipped)
    identifiers = recording_ids([each.audio for each in recordings])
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
    return 1 if summary.skipped or not summary.rows else 0


def _check_request(arguments: Namespace) -> None:
    if not Path(arguments.audio).exists():
        raise bad_file(arguments.audio, "no such corpus; check the path")
    if not Path(arguments.audio).is_dir():
        raise bad_file(arguments.audio, "has no TEXT; give what was said, or its file")
    if not arguments.textgrids:
        raise SyllakitError("a corpus needs a folder for its TextGrids; add --textgrids DIR")
    refuse_subtitles(arguments)


def _recordings(corpus: Corpus) -> list[Recording]:
    """A recording's utterances are its cues. Those with times may share them, if two speakers talk at once."""
    timed = [each for each, _ in corpus.entries if each.span]
    corpus.entries = [entry for entry in corpus.entries if not entry.utterance.span]
    corpus.settle_ids()
    by_audio: dict[Path, list[Utterance]] = {}
    for utterance in [*timed, *(each for each, _ in corpus.entries)]:
        by_audio.setdefault(utterance.audio, []).append(utterance)
    paths = sorted(by_audio)
    recordings = []
    for path, grid in zip(paths, _grid_names(paths, corpus), strict=True):
        cues = dict.fromkeys(_cue(each, corpus) for each in by_audio[path])
        recordings.append(Recording(path, list(cues), by_audio[path][0].raw, grid))
    return recordings


def _cue(utterance: Utterance, corpus: Corpus) -> Cue:
    speaker = "" if utterance.speaker == utterance.id else utterance.speaker  # As where a corpus names none.
    text = corpus.with_line_breaks.get((utterance.audio, utterance.text), utterance.text)
    return Cue(text, utterance.span, speaker, utterance.reading, utterance.channel)


def _grid_names(paths: Sequence[Path], corpus: Corpus) -> list[Path]:
    """As the recordings lie in the corpus. Those that lie elsewhere go by their names."""
    names = []
    taken: set[str] = set()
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
