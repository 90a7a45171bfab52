"""Transcribe recordings: as free syllables or as one phrase of a list, as the model allows."""

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import TYPE_CHECKING

from syllakit.cli._recordings import for_each_recording
from syllakit.errors import SyllakitError

if TYPE_CHECKING:
    from syllakit.model.api import Transcript


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL", help="the model/ folder of a run")
    parser.add_argument("audio", nargs="+", metavar="AUDIO")
    parser.add_argument("--phrases", type=Path, metavar="FILE", help="another phrase list, one a line")
    parser.add_argument("--nbest", type=int, default=5, metavar="N", help="how many phrases to give (default: 5)")
    parser.add_argument("--json", action="store_true", help="print one object a recording")


def run(arguments: Namespace) -> int:
    if arguments.nbest < 1:
        raise SyllakitError(f"--nbest cannot be {arguments.nbest}; give 1 or more")

    from syllakit.model.api import Model

    recognise = Model(arguments.model).recogniser(arguments.phrases, arguments.nbest)
    return for_each_recording(arguments.audio, recognise, _show, arguments.json)


def _show(name: str, heard: "Transcript") -> None:
    print(f"{name}\t{heard.text or 'no speech'}")
    for rank, alternative in enumerate(heard.alternatives[1:], 2):
        print(f"  {rank:2} {alternative.score - heard.alternatives[0].score:8.1f}  {alternative.text}")
