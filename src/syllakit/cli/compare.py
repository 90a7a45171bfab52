"""Set runs side by side: the settings that differ, and each figure's paired difference from the first run's.

Runs of different recipes are shown apart. Nothing is written to a work directory.
"""

import logging
from argparse import ArgumentParser, Namespace
from pathlib import Path

from syllakit.cli._recordings import print_json
from syllakit.errors import SyllakitError

log = logging.getLogger(__name__)


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("works", type=Path, nargs="+", metavar="WORK", help="a run's work directory")
    parser.add_argument("--json", action="store_true", help="print one object for each recipe")


def run(arguments: Namespace) -> int:
    from syllakit.recipes._comparison.differences import compare_runs
    from syllakit.recipes._comparison.layout import format_comparison
    from syllakit.recipes._comparison.runs import Run, read_run

    status = 0
    by_recipe: dict[str, list[Run]] = {}
    for work in arguments.works:
        try:
            stored = read_run(work)
        except SyllakitError as error:
            status = 1
            log.error(error)
            if arguments.json:
                print_json({"work": str(work), "error": str(error)})
        else:
            by_recipe.setdefault(stored.results["recipe"], []).append(stored)
    if len(by_recipe) > 1:
        log.info("the runs are of different recipes, and each is compared only with those of its own")

    comparisons = [compare_runs(runs) for runs in by_recipe.values()]
    if arguments.json:
        for comparison in comparisons:
            print_json(comparison)
    elif comparisons:
        print("\n\n\n".join(map(format_comparison, comparisons)))
    return status
