"""Find when each syllable and unit of a text is said in a recording."""

import os
from argparse import ArgumentParser, Namespace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from syllakit.cli._models import (
    MODEL_HELP,
    add_htk_options,
    add_model_options,
    for_each_source,
    open_htk_model,
    open_model,
)
from syllakit.cli._recordings import Layout, add_output_options, for_each_recording
from syllakit.errors import bad_file
from syllakit.io.text import read_text

if TYPE_CHECKING:
    from syllakit.cli._formats import Tiers
    from syllakit.model.results import Alignment


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL", help=MODEL_HELP)
    parser.add_argument("audio", metavar="AUDIO")
    parser.add_argument("text", metavar="TEXT", help="what was said, or a file that holds it: text, labels or an MLF")
    add_output_options(parser, "textgrid")
    add_model_options(parser, scores=False)
    add_htk_options(parser, decodes=False)


def run(arguments: Namespace) -> int:
    text = arguments.text
    if os.path.isfile(text):  # noqa: PTH113  Path.is_file fails on a text that is too long for a name.
        text = _read_words(Path(text), arguments.audio)
    elif text.lower().endswith((".txt", ".lab", ".mlf")):
        raise bad_file(text, "no such file; check the path")
    layout = Layout(_table, _tiers)
    if own := open_htk_model(arguments):
        align = partial(own.align, text=text, silence=arguments.silence)
        return for_each_source([arguments.audio], align, arguments, layout)
    return for_each_recording([arguments.audio], partial(open_model(arguments).align, text=text), arguments, layout)


def _read_words(path: Path, audio: str) -> str:
    from syllakit.htk.scripts import parse_source
    from syllakit.htk.transcripts import read_label_text

    labelled = read_label_text(path, parse_source(Path(audio)).name)
    return read_text(path) if labelled is None else labelled


def _table(name: str, aligned: "Alignment") -> str:
    return "\n".join([name, *(f"  {word.start:7.2f} {word.end:7.2f}  {word.label}" for word in aligned.words)])


def _tiers(name: str, aligned: "Alignment") -> "Tiers":
    from syllakit.cli._formats import Tiers

    return Tiers(name, aligned.duration, {"words": aligned.words, "units": aligned.units})
