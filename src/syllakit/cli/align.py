"""Find when each syllable and unit of a text is said in a recording."""

import os
from argparse import ArgumentParser, Namespace
from functools import partial
from pathlib import Path

from syllakit.cli._models import MODEL_HELP, add_htk_options, add_lexicon_option, open_htk_model
from syllakit.cli._recordings import for_each_recording
from syllakit.errors import bad_file
from syllakit.io.text import read_text


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL", help=MODEL_HELP)
    parser.add_argument("audio", metavar="AUDIO")
    parser.add_argument("text", metavar="TEXT", help="what was said, or a file that holds it")
    parser.add_argument("--format", choices=["textgrid", "mlf", "ctm"], default="textgrid")
    parser.add_argument("--json", action="store_true", help="print one object instead")
    add_lexicon_option(parser)
    add_htk_options(parser, decodes=False)


def run(arguments: Namespace) -> int:
    from syllakit.cli._formats import FORMATS, Tiers
    from syllakit.model.api import Model
    from syllakit.model.results import Alignment

    text = arguments.text
    if os.path.isfile(text):  # noqa: PTH113  Path.is_file fails on a text that is too long for a name.
        text = read_text(Path(text))
    elif text.lower().endswith((".txt", ".lab")):
        raise bad_file(text, "no such file; check the path")
    own = open_htk_model(arguments)
    align = partial(own.align, silence=arguments.silence) if own else Model(arguments.model, arguments.lexicon).align

    def show(name: str, aligned: Alignment) -> None:
        tiers = Tiers(name, aligned.duration, {"words": aligned.words, "units": aligned.units})
        print(FORMATS[arguments.format](tiers), end="")

    return for_each_recording([arguments.audio], lambda path: align(path, text), show, arguments.json)
