"""Give each keyword of a list its own threshold, from your own recordings, and say which keywords are unwise.

syllakit tune mandarin --keywords commands.txt --background living_room/ --alarms-per-hour 1

The list is written back as a table, and printed. What it held before is kept beside it, with .orig after its name.
A list that comes through a pipe is only printed, unless --output is given.
"""

import logging
import math
import tempfile
from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING

from syllakit.base.io.files import copy_file, write_text
from syllakit.base.io.text import read_text
from syllakit.cli._models import MODEL_HELP, add_model_options
from syllakit.cli._recordings import find_recordings
from syllakit.errors import SyllakitError, bad_file

if TYPE_CHECKING:
    from syllakit.tasks.spotting.lists import Keyword
    from syllakit.tasks.spotting.tuning import Tuner

_SHOWN_ALARMS = 5
_HIGH_THRESHOLD = 0.95
_ENOUGH_ALARMS = 3  # With none heard in a time that should raise so many, the rate is below that 19 times in 20.

log = logging.getLogger(__name__)


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("model", metavar="MODEL", help=MODEL_HELP)
    add("--keywords", type=Path, required=True, metavar="FILE", help="the keyword list")
    add(
        "--background",
        nargs="+",
        action="extend",
        required=True,
        metavar="AUDIO",
        help="recordings, or folders of them, in which no keyword is said",
    )
    add("--examples", type=Path, metavar="CORPUS", help="transcribed recordings in which keywords are said")
    add("--alarms-per-hour", type=float, required=True, metavar="N", help="of the whole list")
    add("--output", type=Path, metavar="FILE", help="write the list there, and leave --keywords as it is")
    add_model_options(parser)


def run(arguments: Namespace) -> None:
    from syllakit.acoustics.model.folder import open_folder
    from syllakit.api.opening import open_parts
    from syllakit.tasks.spotting.advice import advise
    from syllakit.tasks.spotting.lists import parse_keywords, pronounce_keywords
    from syllakit.tasks.spotting.rewriting import with_thresholds
    from syllakit.tasks.spotting.thresholds import choose_thresholds
    from syllakit.tasks.spotting.tuning import Tuner

    if not 0 <= arguments.alarms_per_hour < math.inf:
        raise SyllakitError(f"--alarms-per-hour cannot be {arguments.alarms_per_hour:g}; give 0 or more")
    text = read_text(arguments.keywords)
    listed = parse_keywords(text, arguments.keywords)
    folder, scorer = open_parts(open_folder(arguments.model), arguments.scorer, arguments.lexicon, arguments.encoder)
    keywords = pronounce_keywords(listed, folder.language)
    for keyword, advice in advise(keywords, folder.language):
        log.warning(f"{keyword.source}: '{keyword.text}' {advice}")

    tuner = Tuner(folder, scorer, keywords)
    _add_background(tuner, arguments.background)
    if arguments.examples:
        _add_examples(tuner, arguments.examples)
    hours = tuner.seconds / 3600
    thresholds = choose_thresholds(tuner.records, tuner.usual_threshold, int(arguments.alarms_per_hour * hours))
    _report(tuner, keywords, thresholds, arguments.alarms_per_hour)

    target = arguments.output or arguments.keywords
    is_csv = target.suffix.lower() == ".csv"
    by_source = {keyword.source: threshold for keyword, threshold in zip(keywords, thresholds, strict=True)}
    table = with_thresholds(text, arguments.keywords, listed, by_source, "," if is_csv else "\t")
    print(table, end="", flush=True)
    if not arguments.output and not arguments.keywords.is_file():  # A pipe cannot take the list back.
        return
    _keep_a_copy(target)
    write_text(target.resolve() if target.is_file() else target, "\ufeff" + table if is_csv else table)  # For Excel.


def _add_background(tuner: "Tuner", names: Sequence[str]) -> None:
    from syllakit.scripting.runtime.jobs import progress_bar

    paths = [Path(name) for name, _ in find_recordings(names)]
    if absent := next((path for path in paths if not path.exists() or path.is_dir()), None):
        raise bad_file(absent, f"{'holds no recordings' if absent.is_dir() else 'no such file'}; check the path")
    for path in progress_bar("background", paths):
        try:
            tuner.add_background(path)
        except SyllakitError as error:
            log.warning(f"left out: {error}")
    if not tuner.seconds:
        raise SyllakitError("none of the background could be heard, so the list is as it was")


def _add_examples(tuner: "Tuner", corpus: Path) -> None:
    from syllakit.local.prepare_data import read_corpus
    from syllakit.scripting.runtime.jobs import progress_bar

    with tempfile.TemporaryDirectory() as scratch:
        for utterance, _ in progress_bar("examples", read_corpus(corpus, Path(scratch)).entries):
            try:
                tuner.add_example(utterance.audio, utterance.load(), utterance.text, utterance.reading)
            except SyllakitError as error:
                log.warning(f"left out: {error}")
    if not any(record.examples for record in tuner.records):
        raise bad_file(corpus, "has no transcript that holds a keyword of the list; check it, or leave --examples out")


def _report(tuner: "Tuner", keywords: Sequence["Keyword"], thresholds: Sequence[float], per_hour: float) -> None:
    usual = tuner.usual_threshold
    minutes = tuner.seconds / 60
    before = sum(record.raised(usual) for record in tuner.records)
    after = sum(record.raised(threshold) for record, threshold in zip(tuner.records, thresholds, strict=True))
    log.info(f"false alarms in {minutes:.1f} minutes: {before} at the model's threshold of {usual:.2f}, {after} now")
    for path, hit in sorted(tuner.alarms, key=lambda alarm: -alarm.hit.confidence)[: min(before, _SHOWN_ALARMS)]:
        log.info(f"  {hit.keyword} at {hit.confidence:.2f}, {hit.start:.1f} s into {path}; if it is said, cut it out")
    for keyword, record, threshold in zip(keywords, tuner.records, thresholds, strict=True):
        if record.examples:
            found = f"{record.found(usual)} of {len(record.examples)} examples found before"
            log.info(f"{keyword.text}: {found}, {record.found(threshold)} now")
        if threshold > _HIGH_THRESHOLD:
            log.warning(f"{keyword.source}: '{keyword.text}' needs {threshold:g}, and will often be missed; reword it")
    if per_hour and per_hour * minutes / 60 < _ENOUGH_ALARMS:
        needed = 60 * _ENOUGH_ALARMS / per_hour
        log.warning(f"{minutes:.1f} minutes cannot show a rate of {per_hour:g} an hour; give {needed:.0f} or more")


def _keep_a_copy(path: Path) -> None:
    if path.is_file():
        names = (path.with_name(f"{path.name}.orig{number if number > 1 else ''}") for number in count(1))
        copy = next(name for name in names if not name.exists())
        copy_file(path, copy)
        log.info(f"{path} has the thresholds; what it held is in {copy.name}")
