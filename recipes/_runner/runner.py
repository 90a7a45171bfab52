"""Running the stages that are out of date, and no others."""

import logging
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import filelock

from syllakit.base.io.files import STATE_FOLDER
from syllakit.base.io.settings import Settings, flatten
from syllakit.errors import SyllakitError, bad_file
from syllakit.recipes._runner.config import default_settings, named_paths
from syllakit.recipes._runner.ledger import Ledger, Signature
from syllakit.recipes._runner.publish import publish
from syllakit.recipes._runner.stages import Recipe, Stage
from syllakit.scripting.runtime.cluster import using_cluster
from syllakit.scripting.runtime.messages import logging_to

log = logging.getLogger(__name__)


def run_recipe(
    recipe: Recipe, stages: Sequence[Stage], first: int | None, last: int | None, scheduler: str | None = None
) -> None:
    """Stage `first` is run even if it is up to date; those before it are taken as they are."""
    _check_request(recipe, stages, first, last)
    with _locked(recipe.work), using_cluster(scheduler, recipe / STATE_FOLDER):
        ledger = Ledger(recipe.work)
        _remember_run(recipe, ledger)
        _warn_of_stages_left_out(recipe, stages, ledger)
        stages = [stage for stage in stages if stage.wanted(recipe)]
        chosen = [stage for stage in stages if (first or 0) <= stage.number and (last is None or stage.number <= last)]
        _check_inputs(chosen, stages, ledger)
        defaults = _by_name(flatten(default_settings(recipe.name)))
        for stage in chosen:
            signature = _signature(stage, recipe, ledger)
            if reason := "asked for" if stage.number == first else _why_run(stage, signature, ledger, defaults):
                earlier = ledger.results(other.name for other in stages if other.number < stage.number)
                _run_stage(stage, replace(recipe, results=earlier), ledger, signature, reason)
            else:
                log.info(f"{stage}: up to date")
        publish(recipe, _current(stages, ledger), ledger)


def _check_request(recipe: Recipe, stages: Sequence[Stage], first: int | None, last: int | None) -> None:
    for flag, number in [("--stage", first), ("--stop-stage", last)]:
        if number is not None and not 0 <= number <= stages[-1].number:
            raise SyllakitError(
                f"{flag} {number}: {recipe.name} has stages 0 to {stages[-1].number}; see --list-stages"
            )
    if first is not None and last is not None and first > last:
        raise SyllakitError(f"--stage {first} is after --stop-stage {last}; swap them")
    if recipe.nj < 1:
        raise SyllakitError(f"--nj cannot be {recipe.nj}; give 1 or more")
    for stage in stages:
        if stage.check and stage.wanted(recipe):
            stage.check(recipe)
    for key, path in named_paths(recipe.config):
        if not path.exists():
            raise bad_file(path, f"no such file or folder; check the path given for '{key}'")
        if path == recipe.work:
            raise bad_file(path, f"is both the {key} and the work directory; choose another --work")
        if key == "init" and path.is_relative_to(recipe.work):
            raise bad_file(path, "would be replaced by the model that starts from it; choose another --work")


@contextmanager
def _locked(work: Path) -> Iterator[None]:
    """The system lets go of the lock when the process ends, however it ends."""
    (work / STATE_FOLDER).mkdir(parents=True, exist_ok=True)
    lock = filelock.FileLock(work / STATE_FOLDER / "lock")
    try:
        lock.acquire(timeout=0)
    except filelock.Timeout:
        raise bad_file(work, "is in use by another run; wait for it, or choose another --work") from None
    try:
        yield
    finally:
        lock.release()


def _remember_run(recipe: Recipe, ledger: Ledger) -> None:
    """A forgotten --corpus must not replace hours of training with the demo."""
    if ledger.run.setdefault("recipe", recipe.name) != recipe.name:
        raise bad_file(recipe.work, f"belongs to {ledger.run['recipe']}; choose another --work")
    if recipe.is_demo and ledger.run.get("corpus"):
        recipe.config["corpus"] = ledger.run["corpus"]
        log.info(f"the corpus is that of the last run: {', '.join(ledger.run['corpus'])}")
    ledger.run["corpus"] = recipe.config["corpus"]


def _warn_of_stages_left_out(recipe: Recipe, stages: Sequence[Stage], ledger: Ledger) -> None:
    """An option that an earlier run had, and this one lacks, may be forgotten."""
    left_out: dict[str, list[str]] = {}
    for stage in stages:
        if stage.layers and not stage.wanted(recipe) and ledger.is_finished(stage.name):
            left_out.setdefault(stage.only_with, []).append(stage.name)
    for option, names in left_out.items():
        made = f"what an earlier run made with --{option} ({', '.join(names)})"
        log.warning(f"{made} is left out of model/; add --{option} to keep it there")


def _producers(stage: Stage, stages: Sequence[Stage]) -> list[Stage]:
    return [
        other
        for other in stages
        if any(f"{need}/".startswith(f"{made}/") for made in other.makes for need in stage.needs)
    ]


def _check_inputs(chosen: Sequence[Stage], stages: Sequence[Stage], ledger: Ledger) -> None:
    def lacking(stage: Stage) -> list[Stage]:
        absent = [
            other
            for other in _producers(stage, stages)
            if other not in chosen and (not ledger.is_finished(other.name) or ledger.missing_output(other.name))
        ]
        return absent + [earlier for other in absent for earlier in lacking(other)]

    needed = [(other, stage) for stage in chosen for other in lacking(stage)]
    if needed:
        other, stage = min(needed, key=lambda pair: pair[0].number)
        raise SyllakitError(f"{stage} needs the output of {other}; run with --stage {other.number}")


def _signature(stage: Stage, recipe: Recipe, ledger: Ledger) -> Signature:
    settings = {
        key: value
        for key, value in flatten(recipe.config).items()
        if {key, key.partition(".")[0]} & set(stage.settings)
    }
    given: dict[str, list[str]] = {}
    for key, path in named_paths(settings):
        given.setdefault(key, []).append(ledger.digest_of_given(path))
        if key != "corpus":  # Elsewhere the content counts, so that an installation can move.
            settings[key] = None
    return (
        _by_name(settings)
        | {f"the content of {key}": digests for key, digests in given.items()}
        | _made_inputs(stage, ledger)
        | ({"--allow-commands": True} if recipe.allow_commands and "data" in stage.makes else {})
    )


def _by_name(settings: Settings) -> Signature:
    return {f"the setting {key}": value for key, value in settings.items()}


def _made_inputs(stage: Stage, ledger: Ledger) -> Signature:
    return {f"{folder}/": ledger.digest_of_made(folder) for folder in stage.needs}


def _why_run(stage: Stage, signature: Signature, ledger: Ledger, defaults: Signature) -> str | None:
    if stage.name not in ledger.stages:
        return "new"
    if not ledger.is_finished(stage.name):
        return "it did not finish"
    # A setting that is newer than the work directory redoes no stage while it has its default.
    unset = {name: defaults[name] for name in signature.keys() & defaults.keys()}
    earlier = unset | ledger.stages[stage.name]["signature"]
    if changed := [name for name in signature | earlier if signature.get(name) != earlier.get(name)]:
        return f"{' and '.join(changed[:2])}{' and more' * (len(changed) > 2)} changed"
    missing = ledger.missing_output(stage.name)
    return f"{missing} is missing" if missing else None


def _run_stage(stage: Stage, recipe: Recipe, ledger: Ledger, signature: Signature, reason: str) -> None:
    started = time.monotonic()
    with logging_to(recipe / "log" / f"stage{stage.number:02}_{stage.name}.log"):
        log.info(f"{stage}: {stage.summary}" + ("" if reason == "new" else f" [{reason}]"))
        with ledger.writing(stage.name, stage.makes, signature) as record:
            record["results"] = stage.run(recipe) or {}
        log.info(f"  done in {time.monotonic() - started:.1f} s")


def _current(stages: Sequence[Stage], ledger: Ledger) -> list[Stage]:
    """The finished stages that were made from what the work directory holds now."""
    current: list[Stage] = []
    for stage in stages:
        if ledger.is_finished(stage.name) and all(other in current for other in _producers(stage, stages)):
            fresh = _made_inputs(stage, ledger).items() <= ledger.stages[stage.name]["signature"].items()
            if fresh and not ledger.missing_output(stage.name):
                current.append(stage)
    return current
