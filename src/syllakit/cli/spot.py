"""Find keywords in recordings, in folders of them, or live: every hit above the threshold, and the ten best.

syllakit spot mandarin --keyword 台积电 talk.mp3
arecord -t raw -f S16_LE -r 16000 | syllakit spot mandarin --keywords names.txt - --rate 16000
"""

from argparse import ArgumentParser, Namespace
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from syllakit.cli._live import microphone, standard_input
from syllakit.cli._models import MODEL_HELP, add_model_options, open_model
from syllakit.cli._recordings import Layout, Printer, add_output_options, for_each_recording, format_of
from syllakit.errors import SyllakitError
from syllakit.tasks.spotting.results import Candidate, Spotting

if TYPE_CHECKING:
    from syllakit.cli._formats import Tiers
    from syllakit.tasks.spotting.stream import Stream

_HEADINGS = "  rank   start     end   score  confidence  keyword"
_LINE_BY_LINE = ("table", "json", "csv", "ctm")


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("model", metavar="MODEL", help=MODEL_HELP)
    add("audio", nargs="*", metavar="AUDIO", help="a recording, a folder, or - for 16-bit mono PCM on standard input")
    add("--keywords", type=Path, metavar="FILE", help="a keyword list")
    add("--keyword", action="append", default=[], metavar="WORD", help="characters, pinyin, or Tamil")
    add(
        "--threshold", type=float, metavar="P", help="the least confidence of a hit, from 0 to 1 (default: the model's)"
    )
    add("--mic", action="store_true", help="listen to the microphone")
    add("--rate", type=int, default=16000, metavar="HZ", help="of standard input or the microphone (default: 16000)")
    add_output_options(parser)
    add_model_options(parser)


def run(arguments: Namespace) -> int:
    if not arguments.keywords and not arguments.keyword:
        raise SyllakitError("there are no keywords; give --keyword WORD or --keywords FILE")
    is_live = arguments.mic or "-" in arguments.audio
    sources = len(arguments.audio) + arguments.mic
    if not sources or (is_live and sources > 1):
        raise SyllakitError("give recordings, or - alone for standard input, or --mic alone")

    from syllakit.tasks.spotting.lists import read_keywords

    keywords = [*(read_keywords(arguments.keywords) if arguments.keywords else []), *arguments.keyword]
    model = open_model(arguments)
    threshold = arguments.threshold
    stream = model.stream(keywords, rate=arguments.rate, threshold=threshold)  # A bad list fails here, once.
    if is_live:
        return _listen(stream, arguments)
    return for_each_recording(
        arguments.audio, lambda path: model.spot(path, keywords, threshold=threshold), arguments, _LAYOUT
    )


def _listen(stream: "Stream", arguments: Namespace) -> int:
    """Hits are printed as they come, where the format allows."""
    name = "mic" if arguments.mic else "-"
    chunks = microphone(arguments.rate) if arguments.mic else standard_input()
    printer = Printer(arguments, _LAYOUT._replace(table=_live_table))
    hits = []
    grid = printer.grid_path(Path("live"))
    at_once = format_of(arguments) in _LINE_BY_LINE
    with suppress(KeyboardInterrupt):
        for chunk in chunks:
            for hit in stream.feed(chunk):
                if arguments.textgrids or not at_once:
                    hits.append(hit)
                if at_once:
                    printer.show(name, Spotting([], [hit], round(stream.seconds, 3)))
    last = stream.finish()
    seconds = round(stream.seconds, 3)
    if last or format_of(arguments) != "table":
        printer.show(name, Spotting(stream.candidates, last if at_once else hits + last, seconds))
    if grid:
        printer.keep(name, Spotting([], hits + last, seconds), grid)
    return 0


def _line(rank: object, each: Candidate) -> str:
    return f"  {rank:>4} {each.start:7.2f} {each.end:7.2f} {each.score:7.1f} {each.confidence:11.2f}  {each.keyword}"


def _table(name: str, found: Spotting) -> str:
    if not found.candidates:
        return f"{name}: no speech, or none like a keyword"
    lines = [_line("hit", each) for each in found.hits] + [_line(*pair) for pair in enumerate(found.candidates, 1)]
    noun = "hits" if len(found.hits) > 1 else "hit"
    return "\n".join([f"{name}: {len(found.hits) or 'no'} {noun}", _HEADINGS, *lines])


def _live_table(_: str, found: Spotting) -> str:
    return "\n".join(_line("hit", each) for each in found.hits)


def _tiers(name: str, found: Spotting) -> "Tiers":
    from syllakit.cli._formats import Tiers
    from syllakit.tasks.common.results import Interval

    tiers = {
        "keywords": [Interval(hit.keyword, hit.start, hit.end) for hit in found.hits],
        "syllables": [Interval(each.syllable, each.start, each.end) for hit in found.hits for each in hit.syllables],
    }
    columns = [{column: getattr(hit, column) for column in _LAYOUT.columns[1:]} for hit in found.hits]
    return Tiers(name, found.duration, tiers, columns, suffix="rec")


_LAYOUT = Layout(_table, _tiers, ("keyword", "id", "score", "confidence"))
