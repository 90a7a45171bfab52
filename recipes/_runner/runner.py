"""Running the stages that are out of date, and no others."""

import logging
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import filelock

from syllakit.base.io.files import STATE_FOLDER
from syllakit.base.jit import announce_first_run
from syllakit.errors import SyllakitError, bad_file
from syllakit.recipes._runner.config import named_paths
from syllakit.recipes._runner.defaults import Defaults, defaults_of, with_demo_defaults
from syllakit.recipes._runner.ledger import Ledger, Signature, is_within
from syllakit.recipes._runner.moving import follow_move
from syllakit.recipes._runner.publish import publish
from syllakit.recipes._runner.signatures import former_defaults_in, made_inputs, signature_of, why_run
from syllakit.recipes._runner.stages import Recipe, Stage
from syllakit.scripting.runtime.cluster import using_cluster
from syllakit.scripting.runtime.messages import logging_to, showing_only

log = logging.getLogger(__name__)


def run_recipe(
    recipe: Recipe, stages: Sequence[Stage], first: int | None, last: int | None, scheduler: str | None = None
) -> None:
    """Stage `first` is run even if it is up to date; those before it are taken as they are."""
    _check_range(recipe, stages, first, last)
    _check_settings(recipe, stages)
    with _locked(recipe.work), using_cluster(scheduler, recipe / STATE_FOLDER):
        ledger = Ledger(recipe.work)
        _claim(ledger, recipe)
        follow_move(ledger)
        _remember_corpus(ledger, recipe)
        recipe = replace(recipe, config=with_demo_defaults(recipe))
        _warn_of_stages_left_out(recipe, stages, ledger)

        wanted = [stage for stage in stages if stage.is_wanted(recipe)]
        chosen = [stage for stage in wanted if _is_between(stage.number, first, last)]
        _check_inputs(chosen, wanted, ledger)
        defaults = defaults_of(recipe)
        for stage in chosen:
            signature = signature_of(stage, recipe, ledger)
            reason = "asked for" if stage.number == first else why_run(stage, signature, ledger, defaults)
            if reason:
                earlier = ledger.results(other.name for other in wanted if other.number < stage.number)
                told = replace(recipe, results=earlier, earlier_outputs=ledger.outputs(stage.name))
                _run_stage(stage, told, ledger, signature, reason)
            else:
                _say_up_to_date(stage, signature, ledger, defaults)
        publish(recipe, _current(wanted, ledger), ledger)


def _is_between(number: int, first: int | None, last: int | None) -> bool:
    return (first is None or first <= number) and (last is None or number <= last)


def _check_range(recipe: Recipe, stages: Sequence[Stage], first: int | None, last: int | None) -> None:
    highest = stages[-1].number
    for flag, number in [("--stage", first), ("--stop-stage", last)]:
        if number is not None and not 0 <= number <= highest:
            raise SyllakitError(f"{flag} {number}: {recipe.name} has stages 0 to {highest}; see --list-stages")
    if first is not None and last is not None and first > last:
        raise SyllakitError(f"--stage {first} is after --stop-stage {last}; swap them")


def _check_settings(recipe: Recipe, stages: Sequence[Stage]) -> None:
    if recipe.nj < 1:
        raise SyllakitError(f"--nj cannot be {recipe.nj}; give 1 or more")
    for stage in stages:
        if stage.check and stage.is_wanted(recipe):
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


def _claim(ledger: Ledger, recipe: Recipe) -> None:
    if ledger.recipe and ledger.recipe != recipe.name:
        raise bad_file(recipe.work, f"belongs to {ledger.recipe}; choose another --work")
    ledger.recipe = recipe.name


def _remember_corpus(ledger: Ledger, recipe: Recipe) -> None:
    """A forgotten --corpus must not replace hours of training with the demo."""
    if recipe.is_demo and ledger.corpus:
        recipe.config["corpus"] = ledger.corpus
        log.info(f"the corpus is that of the last run: {', '.join(ledger.corpus)}")
    ledger.corpus = recipe.config["corpus"]


def _warn_of_stages_left_out(recipe: Recipe, stages: Sequence[Stage], ledger: Ledger) -> None:
    """An option that an earlier run had, and this one lacks, may be forgotten."""
    left_out: dict[str, list[str]] = {}
    for stage in stages:
        if stage.layers and not stage.is_wanted(recipe) and ledger.is_finished(stage.name):
            left_out.setdefault(stage.only_with, []).append(stage.name)
    for option, names in left_out.items():
        made = f"what an earlier run made with --{option} ({', '.join(names)})"
        log.warning(f"{made} is left out of model/; add --{option} to keep it there")


def _producers(stage: Stage, stages: Sequence[Stage]) -> list[Stage]:
    """The stages that make what this one needs."""
    return [other for other in stages if any(is_within(need, made) for need in stage.needs for made in other.makes)]


def _is_whole(stage: Stage, ledger: Ledger) -> bool:
    return ledger.is_finished(stage.name) and not ledger.missing_output(stage.name)


def _check_inputs(chosen: Sequence[Stage], stages: Sequence[Stage], ledger: Ledger) -> None:
    """Name the earliest stage whose output is needed, but is neither there nor about to be made."""

    def lacking(stage: Stage) -> list[Stage]:
        absent = [other for other in _producers(stage, stages) if other not in chosen and not _is_whole(other, ledger)]
        return absent + [earlier for other in absent for earlier in lacking(other)]

    needs = [(absent, stage) for stage in chosen for absent in lacking(stage)]
    if needs:
        absent, stage = min(needs, key=lambda pair: pair[0].number)
        raise SyllakitError(f"{stage} needs the output of {absent}; run with --stage {absent.number}")


def _run_stage(stage: Stage, recipe: Recipe, ledger: Ledger, signature: Signature, reason: str) -> None:
    announce_first_run()
    started = time.monotonic()
    with logging_to(recipe / "log" / f"stage{stage.number:02}_{stage.name}.log"):
        log.info(f"{stage}: {stage.summary}" + ("" if reason == "new" else f" [{reason}]"))
        with showing_only(_level_shown(recipe)):
            with ledger.writing(stage.name, stage.makes, signature) as record:
                record.results = stage.run(recipe) or {}
            log.info(f"  done in {time.monotonic() - started:.1f} s")


def _level_shown(recipe: Recipe) -> int:
    """All that a stage says is in its log. A demo shows one line a stage, and warns only if it has input to mend."""
    if not recipe.is_demo:
        return logging.INFO
    return logging.WARNING if recipe.given_keys else logging.ERROR


def _say_up_to_date(stage: Stage, signature: Signature, ledger: Ledger, defaults: Defaults) -> None:
    former = former_defaults_in(ledger.record(stage.name), signature, defaults)
    if former:
        remedy = f"--stage {stage.number} runs it with the present one"
        log.info(f"{stage}: up to date, with an earlier release's default of {' and '.join(former)}; {remedy}")
    else:
        log.info(f"{stage}: up to date")


def _current(stages: Sequence[Stage], ledger: Ledger) -> list[Stage]:
    """The finished stages that were made from what the work directory holds now."""
    current: list[Stage] = []
    for stage in stages:
        if _is_whole(stage, ledger) and all(other in current for other in _producers(stage, stages)):
            made_from = ledger.signature(stage.name)
            if all(made_from.get(name) == digest for name, digest in made_inputs(stage, ledger).items()):
                current.append(stage)
    return current
