"""What a run leaves at the top of its work directory: model/, results.json, scores/, report.html and skipped.tsv."""

import logging
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from syllakit import __version__
from syllakit.acoustics.model.folder import SETTINGS, ModelFolder
from syllakit.base.io.files import remove_file, write_json
from syllakit.base.io.settings import flatten
from syllakit.local._splits import GIVEN_IDS
from syllakit.recipes._runner.ledger import Ledger
from syllakit.recipes._runner.stages import Recipe, Stage
from syllakit.signal.datadir import SKIPPED, Skipped, read_map, read_skipped, write_skipped

RESULTS = "results.json"
REPORT = "report.html"
_PUBLISH = "publish"  # Its name among the stages of the ledger.
_SHOWN_SKIPPED = 3
_SHOWN_SECTIONS = ("", "best", "phoneme_accuracy_by_phase")  # Of results.json; the first is its top level.

log = logging.getLogger(__name__)


def publish(recipe: Recipe, stages: Sequence[Stage], ledger: Ledger) -> None:
    """Gather what the current stages hold, unless the last run gathered the same."""
    results = {"recipe": recipe.name} | ledger.results(stage.name for stage in stages)
    skipped = _gather_skipped(recipe, [name for stage in stages for name in ledger.outputs(stage.name)])
    made = {folder: ledger.digest_of_made(folder) for stage in stages for folder in stage.makes}
    signature = {"version": __version__, "results": results, "made": made}
    if ledger.signature(_PUBLISH) != signature or ledger.missing_output(_PUBLISH):
        with ledger.writing(_PUBLISH, ["model", RESULTS, "scores", SKIPPED, REPORT], signature):
            _write(replace(recipe, results=results), stages, skipped)

    if skipped:
        examples = "".join(f"\n  {item}: {reason}" for item, reason in skipped[:_SHOWN_SKIPPED])
        log.warning(f"{len(skipped)} skipped, all listed in {recipe / SKIPPED}{examples}")
    _print_figures(recipe, results)


def _print_figures(recipe: Recipe, results: dict[str, Any]) -> None:
    source = ", from synthetic speech" if results.get("synthetic") else ""
    print(f"{recipe / RESULTS} and {REPORT}{source}:")
    for key, value in flatten(results).items():
        section, _, name = key.rpartition(".")
        is_repeated = section == "best" and value == results.get(name)
        if isinstance(value, float) and section in _SHOWN_SECTIONS and not is_repeated:
            print(f"  {key:<40}{value:8.2f}")


def _gather_skipped(recipe: Recipe, outputs: Sequence[str]) -> list[Skipped]:
    """Each item with the first reason that a stage gave, under the id that its corpus has for it."""
    given_ids: dict[str, str] = {}
    for name in outputs:
        if name.endswith(f"/{GIVEN_IDS}"):
            given_ids |= read_map(recipe / name)
    reasons: dict[str, str] = {}
    for name in reversed(outputs):
        if name.endswith(f"/{SKIPPED}"):
            reasons |= {given_ids.get(item, item): reason for item, reason in read_skipped(recipe / name)}
    return sorted(Skipped(*each) for each in reasons.items())


def _write(recipe: Recipe, stages: Sequence[Stage], skipped: list[Skipped]) -> None:
    # They load pandas, which nothing else in a run needs.
    from syllakit.recipes._runner.report import write_report
    from syllakit.recipes._runner.tables import write_tables

    write_skipped(recipe.work, skipped)
    write_json(recipe / RESULTS, recipe.results | {"skipped": len(skipped)})
    layers = recipe.layers(*(layer for stage in stages for layer in stage.layers))
    if layers:
        ModelFolder(layers).export(recipe / "model", {"recipe": recipe.name, "synthetic": recipe.results["synthetic"]})
    else:
        remove_file(recipe / "model" / SETTINGS)
    write_tables(recipe.work, recipe.results)
    write_report(recipe / REPORT, recipe, {stage.name for stage in stages}, skipped)
