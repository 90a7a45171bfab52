"""Run a recipe's stages, skipping those that are up to date. Without RECIPE, run all the recipes."""

from argparse import ArgumentParser, Namespace
from functools import partial
from pathlib import Path
from typing import Any

from syllakit.base.io.text import assume_encoding
from syllakit.cli._recordings import CHANNEL_HELP
from syllakit.errors import SyllakitError, suggest

RECIPES = ("mandarin_kws", "tamil_phrases", "tamil_lm")
_WORK = Path("work")
# Each of these sets the key of its name.
_FLAGS = (
    "corpus", "keywords", "phrases", "text", "lexicon", "encoding", "channel",
    "tied", "neural", "init", "noise", "encoder",
)  # fmt: skip
# A run of all the recipes gives these to each recipe that has the key, and refuses the others.
_FLAGS_FOR_ALL = {"encoding", "tied"}


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("recipe", nargs="?", metavar="RECIPE", help=", ".join(RECIPES))
    add("--corpus", action="append", metavar="PATH", help="a corpus, or several (default: a synthetic demo)")
    add("--work", type=Path, metavar="DIR", help="where everything is written (default: work/RECIPE)")
    add("--stage", type=int, metavar="N", help="run stage N again, and go on from there")
    add("--stop-stage", type=int, metavar="N", help="stop after stage N")
    add("--nj", type=int, metavar="N", help="the number of jobs (default: one a core, at most 8)")
    add("--config", type=Path, metavar="FILE", help="YAML with settings that override conf/RECIPE.yaml")
    add("--set", action="append", default=[], metavar="KEY=VALUE", help="one setting, such as train.mixtures=8")
    add("--list-stages", action="store_true", help="list the stages and stop")
    add("--tied", action="store_true", help="also train context-dependent HMMs with tied states")
    add("--neural", action="store_true", help="also train the neural scorer, which needs PyTorch")
    add("--init", metavar="MODEL", help="fine-tune this model's HMMs and network: mandarin, tamil, or a run's model/")
    add("--noise", metavar="DIR", help="recordings of noise to mix into what the network trains on")
    add("--encoder", metavar="DIR", help="a streaming Zipformer from sherpa-onnx, for the network to stand on")
    add("--allow-commands", action="store_true", help="run the commands of a Kaldi wav.scp")
    add("--channel", help=CHANNEL_HELP)
    add("--scheduler", metavar="ADDRESS", help="send the jobs to a Dask cluster that shares the work directory")
    add("--keywords", metavar="FILE", help="the keyword list (default: the corpus's keywords.txt)")
    add("--phrases", metavar="FILE", help="the phrase list (default: the corpus's phrases.txt)")
    add("--text", action="append", metavar="FILE", help="Tamil text, HTML, or a folder or archive of them")
    add("--lexicon", metavar="FILE", help="your own readings: a word and its reading on each line")


def run(arguments: Namespace) -> int:
    """The runner is imported only where it is used, so that --help is quick."""
    from syllakit.scripting.runtime.jobs import default_jobs

    flags = {name: getattr(arguments, name) for name in _FLAGS if getattr(arguments, name)}
    nj = default_jobs() if arguments.nj is None else arguments.nj
    if not arguments.recipe:
        return _run_all(arguments, flags, nj)
    if arguments.recipe not in RECIPES:
        raise SyllakitError(f"unknown recipe '{arguments.recipe}'; {suggest(arguments.recipe, RECIPES)}")
    _run_one(arguments.recipe, arguments.work or _WORK / arguments.recipe, arguments, flags, nj)
    return 0


def _run_all(arguments: Namespace, flags: dict[str, Any], nj: int) -> int:
    from syllakit.recipes._runner.config import default_settings
    from syllakit.recipes._runner.ledger import Ledger
    from syllakit.recipes._runner.side_by_side import run_side_by_side

    if flags.keys() - _FLAGS_FOR_ALL or arguments.config or arguments.set or arguments.stage:
        raise SyllakitError(f"these options need a recipe; name one of {', '.join(RECIPES)} first")
    runs = []
    are_demos = True
    for name in RECIPES:
        work = (arguments.work or _WORK) / name
        settings = default_settings(name)
        own_flags = {key: value for key, value in flags.items() if key in settings}
        runs.append(partial(_run_one, name, work, arguments, own_flags))
        if settings["corpus"] or Ledger(work).corpus:
            are_demos = False

    if are_demos and nj > 1 and not arguments.scheduler and not arguments.list_stages:
        jobs_each = max(nj // len(runs), 1)
        return run_side_by_side([partial(run, jobs_each) for run in runs], processes=nj)
    for run in runs:
        run(nj)
    return 0


def _run_one(name: str, work: Path, arguments: Namespace, flags: dict[str, Any], nj: int) -> None:
    from syllakit.recipes._runner.config import given_keys, load_config
    from syllakit.recipes._runner.runner import run_recipe
    from syllakit.recipes._runner.stages import Recipe, find_stages

    config = load_config(name, arguments.config, arguments.set, flags)
    stages = find_stages(name)
    if arguments.list_stages:
        print(name)
        for stage in stages:
            print(f"{stage.number:4}  {stage.name:<12} {stage.summary}")
        return
    given = given_keys(arguments.config, arguments.set, flags)
    recipe = Recipe(name, work.resolve(), config, nj, arguments.allow_commands, given_keys=given)
    with assume_encoding(config["encoding"]):
        run_recipe(recipe, stages, arguments.stage, arguments.stop_stage, arguments.scheduler)
