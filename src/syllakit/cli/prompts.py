"""Write the printable sheet from which a speaker records the 149 Tamil syllables for tamil_phrases."""

from argparse import ArgumentParser, Namespace
from pathlib import Path


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("sheet", type=Path, metavar="SHEET", help="an HTML page to write")
    parser.add_argument("--rounds", type=int, default=5, metavar="N", help="default: 5")


def run(arguments: Namespace) -> None:
    from syllakit.local.make_prompt_sheet import make_prompt_sheet

    make_prompt_sheet(arguments.sheet, rounds=max(arguments.rounds, 1))
