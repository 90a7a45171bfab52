"""Show the readings that a model tries for each text, likeliest first.

syllakit pronounce mandarin 曾先生 110 在哪儿
"""

import logging
from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

from syllakit.cli._models import MODEL_HELP, add_model_options
from syllakit.cli._recordings import print_json
from syllakit.errors import SyllakitError

if TYPE_CHECKING:
    from syllakit.language.language import Language

log = logging.getLogger(__name__)


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL", help=MODEL_HELP)
    parser.add_argument("texts", nargs="+", metavar="TEXT", help="a keyword, a phrase or a sentence")
    parser.add_argument("--json", action="store_true", help="print one object a text")
    add_model_options(parser, scores=False)


def run(arguments: Namespace) -> int:
    from syllakit.acoustics.model.folder import ModelFolder, find_model

    language = ModelFolder([find_model(arguments.model)]).for_network().language
    if arguments.lexicon:
        language.read_lexicon(arguments.lexicon)
    status = 0
    for text in arguments.texts:
        try:
            readings = _readings(language, text)
        except SyllakitError as error:
            log.error(error)
            status = 1
            if arguments.json:
                print_json({"text": text, "readings": [], "error": str(error)})
            continue
        if arguments.json:
            print_json({"text": text, "readings": readings})
        else:
            print(text, *readings, sep="\n  ")
    return status


def _readings(language: "Language", text: str) -> list[str]:
    readings = language.readings(text)
    for doubt in readings.doubts:
        log.warning(doubt)
    return [" ".join(name for name, _ in language.syllables(tokens)) for tokens in readings.whole()]
