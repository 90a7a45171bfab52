"""Transcribe recordings."""

from argparse import ArgumentParser, Namespace

from syllakit.cli._recordings import for_each_recording


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL", help="the model/ folder of a run")
    parser.add_argument("audio", nargs="+", metavar="AUDIO")
    parser.add_argument("--json", action="store_true", help="print one object a recording")


def run(arguments: Namespace) -> int:
    from syllakit.model.api import Model

    model = Model(arguments.model)
    return for_each_recording(
        arguments.audio,
        model.recognize,
        lambda name, heard: print(f"{name}\t{heard.text or 'no speech'}"),
        arguments.json,
    )
