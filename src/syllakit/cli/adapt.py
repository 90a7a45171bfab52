"""Make a model for one speaker or microphone from a few minutes of speech, with or without transcripts.

syllakit adapt mandarin my_recordings/ my_model

A fifth of the speech is held out. A part of the model that does no better on it stays as it was.
"""

import logging
import os
import tempfile
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from syllakit.base.io.files import write_json
from syllakit.cli._models import MODEL_HELP, add_model_options
from syllakit.cli._recordings import print_json
from syllakit.errors import SyllakitError, bad_file

if TYPE_CHECKING:
    from syllakit.tasks.adaptation.adapter import Outcome

RECORD = "adaptation.json"

log = logging.getLogger(__name__)


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("model", metavar="MODEL", help=MODEL_HELP)
    add("corpus", type=Path, metavar="CORPUS", help="a corpus in any layout, a folder of recordings, or one recording")
    add("output", type=Path, metavar="OUTPUT", help="a new folder for the adapted model")
    add("--text", type=Path, metavar="FILE", help="the transcript of one recording (default: a file of its name)")
    add("--no-transcripts", action="store_true", help="do not use the corpus's transcripts")
    add("--speaker", metavar="NAME", help="take only this speaker of the corpus")
    add("--minutes", type=float, default=20.0, metavar="N", help="use at most so much speech (default: 20)")
    add("--allow-commands", action="store_true", help="run the commands of a Kaldi wav.scp")
    add("--json", action="store_true", help="print one object")
    add_model_options(parser, scores=False)


def run(arguments: Namespace) -> int:
    """The exit status is 1 if no part got better, and then nothing is written."""
    from syllakit.acoustics.model.folder import find_model, open_folder
    from syllakit.acoustics.model.scorers import NETWORK, NEURAL
    from syllakit.api.opening import open_parts
    from syllakit.cli._adapt_corpus import find_speech
    from syllakit.scripting.runtime.jobs import progress_bar
    from syllakit.tasks.adaptation.adapter import Adapter, Options
    from syllakit.tasks.adaptation.parts import GAUSSIANS, copy_model

    if not arguments.minutes >= 1:
        raise SyllakitError(f"--minutes cannot be {arguments.minutes:g}; give 1 or more")
    model = find_model(arguments.model)
    if model.is_file() or ((model / "hmmdefs").exists() and not (model / "language.yaml").exists()):
        raise bad_file(model, "is a model of HTK's; estimate a transform with HERest, and give it to recognize with -J")
    folder, scorer = open_parts(open_folder(arguments.model), encoder=arguments.encoder)
    _check_output(arguments.output, model)

    options = Options(60 * arguments.minutes, arguments.lexicon, folder.encoder, progress_bar)
    with tempfile.TemporaryDirectory() as scratch:
        recordings = find_speech(arguments, Path(scratch, "audio"))
        has_transcripts = any(each.cues for each in recordings)
        if not has_transcripts:
            log.info("without transcripts the figures are not accuracies: they rest on the model's own guesses")
        draft = Path(scratch, "model")
        outcomes = list(Adapter(model, draft, recordings, options).adapt())
        record = {"model": str(arguments.model), "transcripts": has_transcripts, "parts": list(map(_as_json, outcomes))}
        if arguments.json:
            print_json(record)
        else:
            _print_table(outcomes)
        if not any(each.is_better for each in outcomes):
            log.error("no part of the model got better, so nothing is written; keep it, or give more speech")
            return 1
        _check_output(arguments.output, model)
        copy_model(draft, arguments.output)
    write_json(arguments.output / RECORD, record)

    log.info(f"{arguments.output} is the adapted model")
    log.info("its confidences and thresholds are still the old model's; `syllakit tune` sets those of keywords again")
    usual = folder.path(NETWORK if scorer.name == NEURAL else GAUSSIANS)
    if not any(each.is_better and each.part.path(model) == usual for each in outcomes):
        log.warning(f"its usual scorer, {scorer.name}, is as it was; choose an adapted one with --scorer")
    if folder.has_second_network and not folder.encoder:
        log.info("its network for an encoder is as it was; --encoder adapts that too")
    return 0


def _check_output(output: Path, model: Path) -> None:
    if output.resolve().is_relative_to(model.resolve()):
        raise bad_file(output, "is within MODEL, which is never changed; name a new folder elsewhere")
    if os.path.lexists(output) and not (output.is_dir() and not any(output.iterdir())):
        raise bad_file(output, "is there already, and is never replaced; move it, or name a new folder")
    above = next(folder for folder in [output.resolve(), *output.resolve().parents] if folder.exists())
    if not above.is_dir() or not os.access(above, os.W_OK):
        raise bad_file(output, f"cannot be made in {above}; check the path and its rights")


def _as_json(outcome: "Outcome") -> dict[str, Any]:
    measures = {
        name: {"before": round(before, 2), "after": round(after, 2)} for name, before, after in outcome.measures
    }
    return {"part": outcome.part.name, "adapted": outcome.is_better, **measures}


def _print_table(outcomes: list["Outcome"]) -> None:
    print(f"{'part':<21}{'held out':<11}{'before':>7}{'after':>7}")
    for outcome in outcomes:
        verdict = "adapted" if outcome.is_better else "left as it was"
        for name, before, after in outcome.measures:
            print(f"{outcome.part.name:<21}{name:<11}{before:7.1f}{after:7.1f}  {verdict}")
        if not outcome.measures:
            print(f"{outcome.part.name:<48}{verdict}: here it needs transcripts")
