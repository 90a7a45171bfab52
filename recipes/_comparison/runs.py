"""What a work directory says of the run that last published its results."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from syllakit.base.io.files import STATE_FOLDER
from syllakit.base.io.settings import Settings
from syllakit.errors import bad_file
from syllakit.recipes._runner.figures import Figure, recipe_figures
from syllakit.recipes._runner.ledger import Ledger, Signature, is_within
from syllakit.recipes._runner.tables import Scores, count_scores, list_figures

CONTENT = "content "  # Opens the value of a setting that names a file, of which a ledger keeps a digest alone.
_PUBLISH = "publish"
_NOT_FINISHED = "if no run is using it now, run its recipe again, which resumes"


@dataclass(frozen=True)
class Run:
    work: Path
    release: str
    results: dict[str, Any]
    stages: list[str]
    settings: Settings  # Flat, and only those that the stages used.
    figures: list[Figure]
    scores: dict[Figure, Scores]

    @property
    def is_finished(self) -> bool:
        return recipe_figures(self.results["recipe"]).HEADLINE in self.results


def read_run(work: Path) -> Run:
    _check_is_run(work)
    ledger = Ledger(work)
    if not ledger.is_finished(_PUBLISH):
        raise bad_file(work, f"has no results yet; {_NOT_FINISHED}")
    published = ledger.signature(_PUBLISH)
    stages = _published_stages(ledger, published["made"])
    signatures = {stage: ledger.signature(stage) for stage in stages}
    results = published["results"]
    try:
        figures = list_figures(work, results)
    except ModuleNotFoundError:
        raise bad_file(work, f"is a run of {results['recipe']}, which this syllakit lacks; upgrade") from None
    return Run(work, published["version"], results, stages, _settings(signatures), figures, count_scores(work, figures))


def _check_is_run(work: Path) -> None:
    if (work / STATE_FOLDER).is_dir():
        return
    if not work.exists():
        raise bad_file(work, "no such folder; check the path")
    nearby = [each.parent for each in sorted(work.glob(f"*/{STATE_FOLDER}"))]
    if (work.parent / STATE_FOLDER).is_dir():
        nearby = [work.parent]
    remedy = f"did you mean {' '.join(map(str, nearby))}?" if nearby else "give the --work of a run"
    raise bad_file(work, f"is not a work directory, as it has no {STATE_FOLDER}/; {remedy}")


def _published_stages(ledger: Ledger, made: dict[str, str]) -> list[str]:
    """`made` has the digest that each of their folders had.

    A later run that was cut short leaves its own settings beside the earlier results, so that is refused.
    """
    stages = []
    for stage in ledger.stages:
        outputs = ledger.outputs(stage)
        folders = [folder for folder in made if any(is_within(name, folder) for name in outputs)]
        if not folders:
            continue
        if not ledger.is_finished(stage):
            raise bad_file(ledger.work, f"began the stage {stage} again after its last results; {_NOT_FINISHED}")
        # Features and the like may have been deleted to save space.
        if not ledger.missing_output(stage):
            for folder in folders:
                if ledger.digest_of_made(folder) != made[folder]:
                    raise bad_file(ledger.work / folder, f"has changed since the last results; {_NOT_FINISHED}")
        stages.append(stage)
    return stages


def _settings(signatures: dict[str, Signature]) -> Settings:
    """A stage that used another value than the stages before it, as after --stage, has a key of its own."""
    settings: Settings = {}
    for stage, signature in signatures.items():
        for key, value in _used(signature).items():
            if settings.setdefault(key, value) != value:
                settings[f"{key} ({stage})"] = value
    return settings


def _used(signature: Signature) -> Settings:
    """The corpus has both its path and its content there; any other file has its content alone."""
    used = {}
    for name, value in signature.items():
        if name.startswith("the setting "):
            used[name.removeprefix("the setting ")] = value
    for name, digests in signature.items():
        if name.startswith("the content of "):
            key = name.removeprefix("the content of ")
            content = CONTENT + " ".join(digest[:8] for digest in digests)
            used[f"{key} (files)" if used.get(key) else key] = content
    return used
