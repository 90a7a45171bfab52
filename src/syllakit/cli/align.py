"""Find when each word, syllable and unit of a text is said in a recording, or in every recording of a corpus."""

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
from syllakit.cli._pictures import PICTURES, check_picture_name, save_picture
from syllakit.cli._recordings import SUBTITLES, Layout, add_output_options, for_each_recording
from syllakit.errors import SyllakitError, bad_file

if TYPE_CHECKING:
    from syllakit.cli._formats import Tiers
    from syllakit.tasks.common.results import Alignment, Interval

_SHORTEST_WARNING = 0.01  # Seconds. Praat has no interval of no length.


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("model", metavar="MODEL", help=MODEL_HELP)
    add("audio", metavar="AUDIO", help="a recording; or without TEXT, the folder of a corpus")
    add(
        "text",
        nargs="?",
        metavar="TEXT",
        help="what was said, or a file that holds it: text, SRT, WebVTT, LRC, a TextGrid, labels or an MLF",
    )
    add_output_options(parser, "textgrid", SUBTITLES)
    add("--plot", type=Path, metavar="FILE", help=f"also draw a minute of it, as {', '.join(PICTURES)}")
    add("--plot-from", type=float, default=0.0, metavar="SECONDS", help="where that minute starts (default: 0)")
    add_model_options(parser)
    add = parser.add_argument_group("with a corpus", "--textgrids is needed. The same command resumes.").add_argument
    add("--nj", type=int, metavar="N", help="the number of jobs (default: one a core, at most 8)")
    add("--allow-commands", action="store_true", help="run the commands of a Kaldi wav.scp")
    add_htk_options(parser, decodes=False)


def run(arguments: Namespace) -> int:
    layout = Layout(_table, _tiers)
    if arguments.plot:
        check_picture_name(arguments.plot)
        if Path(arguments.audio).is_dir():
            raise SyllakitError("--plot draws one recording; give that, and its text")
    if arguments.text is None:
        from syllakit.cli._align_corpus import align_corpus

        return align_corpus(arguments, layout)
    text = _text_or_file(arguments.text)
    htk_model = open_htk_model(arguments)
    if htk_model:
        align = partial(htk_model.align, text=_plain_text(text, arguments.audio), silence=arguments.silence)
    else:
        align = partial(open_model(arguments).align, text=text)
    plotted: dict[Path, Alignment] = {}

    def process(path: Path) -> "Alignment":
        aligned = align(path)
        if arguments.plot:
            plotted[path] = aligned
        return aligned

    for_each = for_each_source if htk_model else for_each_recording
    status = for_each([arguments.audio], process, arguments, layout)
    for path, aligned in plotted.items():  # Last, so that a plot that fails does not cost the alignment.
        from syllakit.scripting.report.alignment import draw_alignment

        save_picture(draw_alignment(path, aligned, arguments.plot_from), arguments.plot)
    return status


def _text_or_file(text: str) -> str | Path:
    from syllakit.tasks.alignment.transcripts import SUFFIXES

    if os.path.isfile(text):  # noqa: PTH113  Path.is_file fails on a text that is too long for a name.
        return Path(text)
    if text.lower().endswith((*SUFFIXES, ".mlf")):
        raise bad_file(text, "no such file; check the path")
    return text


def _plain_text(text: str | Path, audio: str) -> str:
    from syllakit.base.htk.scripts import parse_source
    from syllakit.tasks.alignment.cues import joined_text
    from syllakit.tasks.alignment.transcripts import read_transcript

    return text if isinstance(text, str) else joined_text(read_transcript(text, parse_source(Path(audio)).name))


def _table(name: str, aligned: "Alignment") -> str:
    return "\n".join([name, *(f"  {word.start:7.2f} {word.end:7.2f}  {word.label}" for word in aligned.words)])


def _tiers(name: str, aligned: "Alignment") -> "Tiers":
    from syllakit.cli._formats import Tiers

    grid: dict[str, list[Interval]] = {}
    for speaker, own in (aligned.speakers or {"": aligned}).items():
        for kind in ("words", "units", "written", "syllables"):
            if getattr(own, kind) or aligned.confidence is not None:  # A model of HTK's has the first two alone.
                grid[f"{speaker} - {kind}" if speaker else kind] = getattr(own, kind)
    if aligned.warnings:
        grid["warnings"] = _warnings(aligned)
    subtitles = aligned.sentences or aligned.words
    return Tiers(name, aligned.duration, {"words": aligned.words}, grid=grid, subtitles=subtitles)


def _warnings(aligned: "Alignment") -> "list[Interval]":
    from syllakit.tasks.common.results import Interval

    intervals = []
    for each in aligned.warnings:
        start = max(min(each.start, round(aligned.duration - _SHORTEST_WARNING, 3)), 0)
        label = " ".join([each.kind, *each.text.split()])
        intervals.append(Interval(label, start, max(each.end, round(start + _SHORTEST_WARNING, 3))))
    return intervals
