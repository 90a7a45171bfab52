"""Transcribe recordings: as free syllables, as one phrase of a list or as words, as the model allows."""

from argparse import ArgumentParser, Namespace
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
from syllakit.cli._recordings import Layout, add_output_options, for_each_recording, format_of

if TYPE_CHECKING:
    from syllakit.cli._formats import Tiers
    from syllakit.tasks.common.alternatives import Recognition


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
    parser.add_argument("--nbest", type=int, metavar="N", help="give the N best texts (default: 5 of a phrase list)")
    add_output_options(parser, more=["slf"])
    parser.add_argument("--lattices", type=Path, metavar="DIR", help="also write a lattice for each recording there")
    parser.add_argument(
        "--lattice-beam",
        type=float,
        metavar="SCORE",
        help="how far below the best a lattice's paths may be (default: by the model's beam)",
    )
    add_model_options(parser)
    add_htk_options(parser, decodes=True)


def run(arguments: Namespace) -> int:
    from syllakit.api.model import recogniser_of
    from syllakit.tasks.common.alternatives import Request

    wants_lattice = format_of(arguments) == "slf" or arguments.lattices is not None
    request = Request(arguments.nbest, wants_lattice, arguments.lattice_beam)
    layout = Layout(_table, _tiers, content=lambda recognition: recognition.transcript)
    if own := open_htk_model(arguments):
        options = {name: getattr(arguments, name) for name in ("network", "penalty", "scale", "beam")}
        given = {name: value for name, value in options.items() if value is not None}
        return for_each_source(arguments.audio, own.recogniser(**given, request=request), arguments, layout)
    recognise = recogniser_of(open_model(arguments), arguments.phrases, arguments.threshold, request)
    return for_each_recording(arguments.audio, lambda path: recognise(path, None), arguments, layout)


def _table(name: str, recognition: "Recognition") -> str:
    heard = recognition.transcript
    is_refused = any(each.confidence is not None for each in heard.alternatives)
    lines = [f"{name}\t{heard.text or ('none of the phrases' if is_refused else 'no speech')}"]
    for rank, each in enumerate(heard.alternatives, 1):
        if each.confidence is not None:
            lines.append(f"  {rank:2} {each.confidence:8.0%}  {each.text}")
        elif rank > 1:
            lines.append(f"  {rank:2} {each.score - heard.alternatives[0].score:8.1f}  {each.text}")
    return "\n".join(lines)


def _tiers(name: str, recognition: "Recognition") -> "Tiers":
    from syllakit.cli._formats import Tiers
    from syllakit.tasks.common.results import Interval, WordsAlternative

    heard = recognition.transcript
    ranked = []
    for each in heard.alternatives:
        if isinstance(each, WordsAlternative):
            ranked.append(each.words)
        elif heard.text:
            ranked.append([Interval(each.text, 0.0, heard.duration)])
    first, *others = ranked or [heard.words]
    return Tiers(name, heard.duration, {"words": first}, alternatives=others, suffix="rec", slf=recognition.slf)
