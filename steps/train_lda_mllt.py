"""Tie and train states as steps/train_tied.py does, on a linear transform of spliced frames.

Each frame's static values are spliced with those of --context frames on each side. LDA keeps the --dimension
directions that best tell the states of ALIGNMENT apart, and MLLT turns them to suit diagonal Gaussians.

Reads   LABELS, FEATURES, ALIGNMENT and the layers of MODEL, which made it
Writes  the layer TIED (hmmdefs, hmmlist, trees and projection.npz), with training.json and the new alignment/
"""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

import numpy as np

from syllakit.acoustics.tied.projection import Projection, spliced_frames
from syllakit.acoustics.transforms.lda import LdaStatistics, estimate_lda
from syllakit.base.htk.hmm_set import HmmSet
from syllakit.base.io.settings import read_section
from syllakit.errors import SyllakitError
from syllakit.language.symbols import SILENCE
from syllakit.scripting.runtime.script import run_script
from syllakit.steps._aligned import map_frames, read_aligned, spread_subset
from syllakit.steps._folders import open_model
from syllakit.steps._tied_training import TiedTraining, TyingOptions

CONTEXT = 4
DIMENSION = 40
_LDA_FRAMES = 1_000_000


def train_lda_mllt(
    labels: Path,
    features: Path,
    alignment: Path,
    model: Sequence[Path],
    tied: Path,
    options: TyingOptions,
    *,
    questions: Path | None = None,
    context: int = CONTEXT,
    dimension: int = DIMENSION,
    nj: int = 1,
) -> HmmSet:
    if context < 0 or dimension < 1:
        raise SyllakitError("for LDA, context must be at least 0, and dimension at least 1")
    folder = open_model(model)
    hmms = folder.acoustic.hmms
    kind = folder.feature_options.targetkind.without("DATNCK")
    utterances = spread_subset(list(read_aligned(features, alignment, hmms).values()), _LDA_FRAMES)
    job = partial(_sum_for_lda, hmms.state_count, hmms.units[SILENCE].states)
    sums = map_frames(job, utterances, partial(spliced_frames, kind=kind, context=context), nj, "LDA")
    total = next(sums)
    for statistics in sums:
        total.add(statistics)
    projection = Projection(kind, context, estimate_lda(total, dimension))
    return TiedTraining(labels, features, model, tied, options, nj).run(alignment, questions, projection)


def _sum_for_lda(state_count: int, silent: Sequence[int], frames: np.ndarray, states: np.ndarray) -> LdaStatistics:
    """Silence is left out: it is a large share of the frames, and is easily told in any directions."""
    spoken = ~np.isin(states, silent)
    statistics = LdaStatistics.empty(state_count, frames.shape[1])
    statistics.accumulate(frames[spoken], states[spoken])
    return statistics


def _main(
    labels: Path,
    features: Path,
    alignment: Path,
    model: Sequence[Path],
    tied: Path,
    *,
    questions: Path | None = None,
    settings: Path | None = None,
    context: int = CONTEXT,
    dimension: int = DIMENSION,
    nj: int = 1,
) -> None:
    options = read_section(settings, "trees", TyingOptions)
    inputs = (labels, features, alignment, model)
    train_lda_mllt(*inputs, tied, options, questions=questions, context=context, dimension=dimension, nj=nj)


if __name__ == "__main__":
    run_script(_main, __doc__)
