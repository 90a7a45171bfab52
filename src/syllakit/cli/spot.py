"""Find keywords in recordings: the ten best candidates, and every hit above the threshold."""

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import TYPE_CHECKING

from syllakit.cli._models import MODEL_HELP, add_lexicon_option
from syllakit.cli._recordings import for_each_recording
from syllakit.errors import SyllakitError

if TYPE_CHECKING:
    from syllakit.keywords.spotter import Spotting


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL", help=MODEL_HELP)
    parser.add_argument("audio", nargs="+", metavar="AUDIO")
    parser.add_argument("--keywords", type=Path, metavar="FILE", help="a keyword list")
    parser.add_argument("--keyword", action="append", default=[], metavar="WORD", help="characters or pinyin")
    parser.add_argument("--json", action="store_true", help="print one object a recording")
    add_lexicon_option(parser)


def run(arguments: Namespace) -> int:
    if not arguments.keywords and not arguments.keyword:
        raise SyllakitError("there are no keywords; give --keyword WORD or --keywords FILE")

    from syllakit.keywords.lists import Keyword, read_keywords
    from syllakit.model.api import Model

    keywords = read_keywords(arguments.keywords) if arguments.keywords else []
    model = Model(arguments.model, arguments.lexicon)
    spotter = model.spotter(keywords + [Keyword(text.strip()) for text in arguments.keyword])
    return for_each_recording(arguments.audio, lambda path: model.spot(path, spotter), _show, arguments.json)


def _show(name: str, found: "Spotting") -> None:
    print(name if found.candidates else f"{name}: no speech, or none like a keyword")
    if found.candidates:
        print("  rank   start     end   score  confidence  keyword")
    ranked = [(str(rank), each) for rank, each in enumerate(found.candidates, 1)] + [
        ("hit", each) for each in found.hits
    ]
    for rank, each in ranked:
        print(
            f"  {rank:>4} {each.start:7.2f} {each.end:7.2f} {each.score:7.1f} {each.confidence:11.2f}  {each.keyword}"
        )
