"""Report every problem of a corpus, with its file, line and remedy. Nothing is changed.

An error is something that a run would leave out, and makes the exit status 1.
"""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from syllakit.cli._recordings import CHANNEL_HELP, print_json


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("corpus", type=Path, metavar="CORPUS")
    add("--language", help="mandarin, malayalam, tamil_phonemes or tamil_syllables (default: told from the text)")
    add("--lexicon", type=Path, metavar="FILE", help="your own readings: a word and its reading on each line")
    add("--allow-commands", action="store_true", help="run the commands of a Kaldi wav.scp")
    add("--channel", help=CHANNEL_HELP)
    add("--nj", type=int, metavar="N", help="the number of jobs (default: one a core, at most 8)")
    add("--json", action="store_true", help="print one object")


def run(arguments: Namespace) -> int:
    from syllakit.local.validate_corpus import validate_corpus
    from syllakit.scripting.runtime.jobs import default_jobs

    report = validate_corpus(
        arguments.corpus,
        language=arguments.language,
        lexicon=arguments.lexicon,
        allow_commands=arguments.allow_commands,
        channel=arguments.channel,
        nj=default_jobs() if arguments.nj is None else arguments.nj,
    )
    if arguments.json:
        problems = [each._asdict() for each in report.problems]
        overlaps = [each._asdict() for each in report.overlaps]
        print_json(report._asdict() | {"problems": problems, "overlaps": overlaps})
    else:
        print(*report.lines(), sep="\n")
    return report.status
