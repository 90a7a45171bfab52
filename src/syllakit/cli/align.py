"""Find when each syllable and unit of a text is said in a recording."""

import os
from argparse import ArgumentParser, Namespace
from pathlib import Path

from syllakit.cli._recordings import for_each_recording
from syllakit.errors import bad_file
from syllakit.io.text import read_text


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL", help="the model/ folder of a run")
    parser.add_argument("audio", metavar="AUDIO")
    parser.add_argument("text", metavar="TEXT", help="what was said, or a file that holds it")
    parser.add_argument("--format", choices=["textgrid", "mlf", "ctm"], default="textgrid")
    parser.add_argument("--json", action="store_true", help="print one object instead")


def run(arguments: Namespace) -> int:
    from syllakit.cli._formats import FORMATS, Tiers
    from syllakit.model.api import Alignment, Model

    text = arguments.text
    if os.path.isfile(text):  # noqa: PTH113  Path.is_file fails on a text that is too long for a name.
        text = read_text(Path(text))
    elif text.lower().endswith((".txt", ".lab")):
        raise bad_file(text, "no such file; check the path")
    model = Model(arguments.model)

    def show(name: str, aligned: Alignment) -> None:
        tiers = Tiers(name, aligned.duration, {"words": aligned.words, "units": aligned.units})
        print(FORMATS[arguments.format](tiers), end="")

    return for_each_recording([arguments.audio], lambda path: model.align(path, text), show, arguments.json)
