"""Make each state depend on a neighbour of its unit, across words too, and tie such states by decision trees.

The trees ask about the language's phonetic classes, or the QS lines of --questions. The mixtures are trained on
ALIGNMENT, which MODEL made, and for the last three passes on one of their own. --settings is a YAML file with a section
`trees`, as in conf/. A run that is cut short goes on from its last pass.

Reads   LABELS, FEATURES, ALIGNMENT and the layers of MODEL
Writes  the layer TIED (hmmdefs, hmmlist and trees), with training.json and the new alignment/
"""

from collections.abc import Sequence
from pathlib import Path

from syllakit.base.htk.hmm_set import HmmSet
from syllakit.base.io.settings import read_section
from syllakit.scripting.runtime.script import run_script
from syllakit.steps._tied_training import TiedTraining, TyingOptions


def train_tied(
    labels: Path,
    features: Path,
    alignment: Path,
    model: Sequence[Path],
    tied: Path,
    options: TyingOptions,
    *,
    questions: Path | None = None,
    nj: int = 1,
) -> HmmSet:
    return TiedTraining(labels, features, model, tied, options, nj).run(alignment, questions)


def _main(
    labels: Path,
    features: Path,
    alignment: Path,
    model: Sequence[Path],
    tied: Path,
    *,
    questions: Path | None = None,
    settings: Path | None = None,
    nj: int = 1,
) -> None:
    options = read_section(settings, "trees", TyingOptions)
    train_tied(labels, features, alignment, model, tied, options, questions=questions, nj=nj)


if __name__ == "__main__":
    run_script(_main, __doc__)
