"""What a run leaves at the top of its work directory: model/, results.json, report.html and skipped.tsv."""

import logging
from collections.abc import Sequence
from dataclasses import replace

from syllakit import __version__
from syllakit.acoustics.model.folder import SETTINGS, ModelFolder
from syllakit.base.io.files import remove_file, write_json
from syllakit.base.io.settings import flatten
from syllakit.local._splits import GIVEN_IDS
from syllakit.recipes._runner.ledger import Ledger
from syllakit.recipes._runner.stages import Recipe, Stage
from syllakit.signal.datadir import SKIPPED, Skipped, read_map, read_skipped, write_skipped

REPORT = "report.html"
_SHOWN_SKIPPED = 3
_SHOWN_SECTIONS = ("best", "phoneme_accuracy_by_phase")

log = logging.getLogger(__name__)


def publish(recipe: Recipe, stages: Sequence[Stage], ledger: Ledger) -> None:
    """Gather what the current stages hold, unless the last run gathered the same."""
    results = {"recipe": recipe.name} | ledger.results(stage.name for stage in stages)
    skipped = _gather_skipped(recipe, [name for stage in stages for name in ledger.outputs(stage.name)])
    made = {folder: ledger.digest_of_made(folder) for stage in stages for folder in stage.makes}
    signature = {"version": __version__, "results": results, "made": made}
    if ledger.stages.get("publish", {}).get("signature") != signature or ledger.missing_output("publish"):
        with ledger.writing("publish", ["model", "results.json", SKIPPED, REPORT], signature):
            _write(replace(recipe, results=results), stages, skipped)

    if skipped:
        examples = "".join(f"\n  {item}: {reason}" for item, reason in skipped[:_SHOWN_SKIPPED])
        log.warning(f"{len(skipped)} skipped, all listed in {recipe / SKIPPED}{examples}")
    print(f"{recipe / 'results.json'} and {REPORT}{', from synthetic speech' if results.get('synthetic') else ''}:")
    for key, value in flatten(
        {name: each for name, each in results.items() if name in _SHOWN_SECTIONS or isinstance(each, float)}
    ).items():
        if isinstance(value, float):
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
    from syllakit.recipes._runner.report import write_report

    write_skipped(recipe.work, skipped)
    write_json(recipe / "results.json", recipe.results | {"skipped": len(skipped)})
    layers = recipe.layers(*(layer for stage in stages for layer in stage.layers))
    if layers:
        ModelFolder(layers).export(recipe / "model", {"recipe": recipe.name, "synthetic": recipe.results["synthetic"]})
    else:
        remove_file(recipe / "model" / SETTINGS)
    write_report(recipe / REPORT, recipe, {stage.name for stage in stages}, skipped)
