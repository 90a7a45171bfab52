"""What a run leaves at the top of its work directory: model/, results.json and skipped.tsv."""

import logging
from collections.abc import Sequence
from typing import Any

from syllakit.datadir import SKIPPED, read_skipped, write_skipped
from syllakit.io.files import remove_file, write_json
from syllakit.model.folder import SETTINGS, ModelFolder
from syllakit.recipes._runner.ledger import Ledger
from syllakit.recipes._runner.stages import Recipe, Stage

_SHOWN_SKIPPED = 3

log = logging.getLogger(__name__)


def publish(recipe: Recipe, stages: Sequence[Stage], ledger: Ledger) -> None:
    """Gather what the current stages hold. It is quick, so every run does it anew."""
    results: dict[str, Any] = {"recipe": recipe.name}
    for stage in stages:
        results = _merged(results, ledger.stages[stage.name]["results"])
    lists = [name for stage in stages for name in ledger.outputs(stage.name) if name.endswith(f"/{SKIPPED}")]
    skipped = list({entry.item: entry for name in reversed(lists) for entry in read_skipped(recipe / name)}.values())
    layers = recipe.layers(*(layer for stage in stages for layer in stage.layers))

    with ledger.writing("publish", ["model", "results.json", SKIPPED], {}):
        write_skipped(recipe.work, skipped)
        write_json(recipe / "results.json", results | {"skipped": len(skipped)})
        if layers:
            ModelFolder(layers).export(recipe / "model", {"recipe": recipe.name, "synthetic": results["synthetic"]})
        else:
            remove_file(recipe / "model" / SETTINGS)

    if skipped:
        examples = "".join(f"\n  {item}: {reason}" for item, reason in sorted(skipped)[:_SHOWN_SKIPPED])
        log.warning(f"{len(skipped)} skipped, all listed in {recipe / SKIPPED}{examples}")
    print(f"{recipe / 'results.json'}{', from synthetic speech' if results.get('synthetic') else ''}:")
    for key, value in results.items():
        if isinstance(value, float):
            print(f"  {key:<28}{value:7.2f}")


def _merged(earlier: dict[str, Any], later: dict[str, Any]) -> dict[str, Any]:
    return earlier | {
        key: _merged(earlier[key], value) if isinstance(earlier.get(key), dict) else value
        for key, value in later.items()
    }
