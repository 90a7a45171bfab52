"""Transcribe recordings: as free syllables, as one phrase of a list or as words, as the model allows."""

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

if TYPE_CHECKING:
    from syllakit.cli._formats import Tiers
    from syllakit.tasks.common.results import Transcript

_PHRASE_OPTIONS = ("phrases", "nbest", "threshold")


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL", help=MODEL_HELP)
    parser.add_argument("audio", nargs="+", metavar="AUDIO", help="a recording, or a folder")
    parser.add_argument("--phrases", type=Path, metavar="FILE", help="a list of phrases, one a line")
    parser.add_argument(
        "--threshold",
        type=float,
        metavar="P",
        help="name no phrase where the probability that one was said is lower (default: the model's)",
    )
    parser.add_argument("--nbest", type=int, default=5, metavar="N", help="how many phrases to give (default: 5)")
    add_output_options(parser)
    add_model_options(parser)
    add_htk_options(parser, decodes=True)


def run(arguments: Namespace) -> int:
    if own := open_htk_model(arguments):
        given = {name: getattr(arguments, name) for name in ("network", "penalty", "scale", "beam")}
        recognise = own.recogniser(**{name: value for name, value in given.items() if value is not None})
        return for_each_source(arguments.audio, recognise, arguments, Layout(_table, _tiers))
    model, options = open_model(arguments), {name: getattr(arguments, name) for name in _PHRASE_OPTIONS}
    model._recogniser_for(**options)  # A bad list fails once.
    recognise = partial(model.recognize, **options)
    return for_each_recording(arguments.audio, recognise, arguments, Layout(_table, _tiers))


def _table(name: str, heard: "Transcript") -> str:
    nothing = "none of the phrases" if heard.alternatives else "no speech"
    lines = [f"{name}\t{heard.text or nothing}"]
    for rank, each in enumerate(heard.alternatives, 1):
        if each.confidence is not None:
            lines.append(f"  {rank:2} {each.confidence:8.0%}  {each.text}")
        elif rank > 1:
            lines.append(f"  {rank:2} {each.score - heard.alternatives[0].score:8.1f}  {each.text}")
    return "\n".join(lines)


def _tiers(name: str, heard: "Transcript") -> "Tiers":
    from syllakit.cli._formats import Tiers
    from syllakit.tasks.common.results import Interval

    named = heard.alternatives if heard.text else []
    first, *others = [[Interval(each.text, 0.0, heard.duration)] for each in named] or [heard.words]
    return Tiers(name, heard.duration, {"words": first}, alternatives=others, suffix="rec")
