"""Transcribe recordings: as free syllables, as one phrase of a list or as words, as the model allows."""

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import TYPE_CHECKING

from syllakit.cli._models import MODEL_HELP, add_htk_options, add_lexicon_option, open_htk_model
from syllakit.cli._recordings import for_each_recording
from syllakit.errors import SyllakitError
from syllakit.htk.labels import MLF_HEADER, Label, format_mlf

if TYPE_CHECKING:
    from syllakit.model.results import Transcript


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL", help=MODEL_HELP)
    parser.add_argument("audio", nargs="+", metavar="AUDIO")
    parser.add_argument("--phrases", type=Path, metavar="FILE", help="another phrase list, one a line")
    parser.add_argument("--nbest", type=int, default=5, metavar="N", help="how many phrases to give (default: 5)")
    parser.add_argument("--json", action="store_true", help="print one object a recording")
    parser.add_argument("--mlf", action="store_true", help="print a master label file, as HVite writes")
    add_lexicon_option(parser)
    add_htk_options(parser, decodes=True)


def run(arguments: Namespace) -> int:
    if arguments.nbest < 1:
        raise SyllakitError(f"--nbest cannot be {arguments.nbest}; give 1 or more")

    from syllakit.model.api import Model

    if own := open_htk_model(arguments):
        given = {name: getattr(arguments, name) for name in ("network", "penalty", "scale", "beam")}
        recognise = own.recogniser(**{name: value for name, value in given.items() if value is not None})
    else:
        recognise = Model(arguments.model, arguments.lexicon).recogniser(arguments.phrases, arguments.nbest)
    if arguments.mlf and not arguments.json:
        print(MLF_HEADER)
    return for_each_recording(arguments.audio, recognise, _show_labels if arguments.mlf else _show, arguments.json)


def _show_labels(name: str, heard: "Transcript") -> None:
    from syllakit.cli._formats import timed_labels

    listed = [[Label(word) for word in each.text.split()] for each in heard.alternatives]
    print(format_mlf({f"*/{Path(name).stem}.rec": listed or [timed_labels(heard.words)]}).partition("\n")[2], end="")


def _show(name: str, heard: "Transcript") -> None:
    print(f"{name}\t{heard.text or 'no speech'}")
    for rank, alternative in enumerate(heard.alternatives[1:], 2):
        print(f"  {rank:2} {alternative.score - heard.alternatives[0].score:8.1f}  {alternative.text}")
