"""Tying states and training their mixtures, on the features as they are or on a projection of them."""

import logging
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from syllakit.acoustics.hmm import edit, gaussians
from syllakit.acoustics.model.folder import PROJECTION, SETTINGS, TREES, write_settings
from syllakit.acoustics.tied.contexts import TreeContexts
from syllakit.acoustics.tied.growing import TreeGrower, gaussian_of
from syllakit.acoustics.tied.projection import TRANSFORMED, Projection, write_projection
from syllakit.acoustics.transforms.affine import Affine
from syllakit.acoustics.transforms.mllt import MlltStatistics, estimate_mllt
from syllakit.acoustics.transforms.posteriors import gaussian_posteriors
from syllakit.base.htk.hmm_set import HmmSet
from syllakit.base.htk.mmf_reader import read_hmms
from syllakit.base.htk.mmf_writer import write_hmms
from syllakit.base.htk.trees import LEFT, Trees, read_trees, write_trees
from syllakit.base.io.files import remove_file
from syllakit.errors import SyllakitError
from syllakit.language.symbols import SILENCE
from syllakit.steps._aligned import Aligned, Reader, map_frames, read_aligned, spread_subset, train_once
from syllakit.steps._checkpoints import Checkpoints, digest_of_hmms
from syllakit.steps._folders import open_model
from syllakit.steps._misfits import MISFITS
from syllakit.steps._trees import StatesInContext, hmms_of_leaves, make_questions
from syllakit.steps.align_data import align_data

ALIGNMENT = "alignment"

_LAST_PASSES = 3  # They follow the new alignment, and the mixtures no longer grow in them.
_MLLT_PASSES = (1, 3, 5)  # MLLT comes after so many.
_MLLT_FRAMES = 300_000
_OCCUPANCY_POWER = 0.2
_GAIN_A_DIMENSION = 3.0  # A split must gain this much: by chance alone it gains about 1.

log = logging.getLogger("syllakit")


class TyingOptions(NamedTuple):
    states: int = 1500  # The most that are made.
    min_frames_per_state: float = 200.0
    mixtures: int = 12  # Gaussians a state, on average.
    min_frames_per_gaussian: float = 40.0
    passes: int = 10
    variance_floor: float = 0.01  # Of the global variance.

    def check(self) -> None:
        if min(self.states, self.mixtures) < 1 or self.passes <= _LAST_PASSES or self.variance_floor <= 0:
            limits = f"states and mixtures must be at least 1, passes over {_LAST_PASSES} and variance_floor over 0"
            raise SyllakitError(f"to tie states, {limits}")


class TiedTraining:
    """Each pass starts from what the one before it stored, so a run that is cut short ends in the same model."""

    def __init__(
        self, labels: Path, features: Path, model: Sequence[Path], tied: Path, options: TyingOptions, nj: int
    ) -> None:
        options.check()
        if tied.resolve() in [layer.resolve() for layer in model]:
            raise SyllakitError(f"{tied}: is a layer of the model to start from; choose another folder to write")
        self._labels = labels
        self._features = features
        self._earlier = open_model(model)
        self._tied = tied
        self._options = options
        self._nj = nj

    def run(self, alignment: Path, questions: Path | None, projection: Projection | None = None) -> HmmSet:
        """A `projection` is refined by MLLT."""
        earlier = self._earlier.acoustic
        utterances = read_aligned(self._features, alignment, earlier.hmms)
        in_context = StatesInContext(earlier, utterances)
        if not projection and earlier.hmms.kind == TRANSFORMED:
            raise SyllakitError("the model has a projection; go on from it with steps/train_lda_mllt.py")

        settings = [self._options, digest_of_hmms(earlier.hmms), projection and projection.transform.extended.tolist()]
        inputs = [alignment / "runs", self._labels / "words", *(each.features for each in utterances.values())]
        saved = Checkpoints(self._tied, settings, [*inputs, questions] if questions else inputs)
        if not saved.passes:
            remove_file(self._tied / SETTINGS)
            hmms, trees = self._tie(in_context, questions, projection)
            write_trees(self._tied / TREES, trees)
            saved.record["projection"] = projection and projection.transform.extended.tolist()
            saved.save(hmms)

        hmms = read_hmms(saved.latest, saved.model_list)
        trees = read_trees(self._tied / TREES, hmms.hmms)
        if projection:
            projection = _as_recorded(projection, saved)
        realigned_after = self._options.passes - _LAST_PASSES
        if saved.passes > realigned_after:
            utterances = read_aligned(self._features, self._tied / ALIGNMENT, hmms)
        else:
            utterances = in_context.tied(TreeContexts(hmms, trees))

        for done in range(saved.passes, self._options.passes):
            if done == realigned_after:
                utterances = self._realign(hmms, trees, projection)
            if projection and done in _MLLT_PASSES:
                step = self._estimate_mllt(hmms, list(utterances.values()), projection)
                hmms = replace(hmms, means=step.apply(hmms.means))
                saved.record["projection"] = projection.transform.then(step).extended.tolist()
                projection = _as_recorded(projection, saved)
            saved.save(*self._train(hmms, utterances, projection, done + 1))
            hmms = read_hmms(saved.latest, saved.model_list)
        _write_layer(self._tied, hmms, trees, projection)
        return hmms

    def _reader(self, projection: Projection | None) -> Reader:
        return projection.frames if projection else self._earlier.frame_reader

    def _tie(
        self, in_context: StatesInContext, questions: Path | None, projection: Projection | None
    ) -> tuple[HmmSet, Trees]:
        options = self._options
        untied = self._earlier.acoustic.hmms
        asked = make_questions(self._earlier.language, in_context.units, questions)
        dimension = len(projection.transform.bias) if projection else untied.dimension
        moments = in_context.moments(self._reader(projection), dimension, self._nj)
        variance = gaussian_of(np.sum([own[LEFT].sum(axis=0) for own in moments.values()], axis=0))[1]
        silence = [moments.pop(root)[LEFT].sum(axis=0) for root in list(moments) if root[0] == SILENCE]
        grower = TreeGrower(asked, in_context.units, options.min_frames_per_state, options.variance_floor * variance)
        trees, leaves = grower.grow(moments, options.states - len(silence), _GAIN_A_DIMENSION * dimension)
        hmms, occupancy = hmms_of_leaves(untied, trees, leaves, silence)
        log.info(f"  {len(asked)} questions make {hmms.state_count} tied states of {len(trees) + len(silence)}")
        return self._grow(replace(hmms, kind=TRANSFORMED) if projection else hmms, occupancy, 1), trees

    def _grow(self, hmms: HmmSet, occupancy: np.ndarray, number: int) -> HmmSet:
        """To the size for the pass of this number. The mixtures grow by one factor each time."""
        average = self._options.mixtures ** min(number / (self._options.passes - _LAST_PASSES), 1)
        least = self._options.min_frames_per_gaussian
        sizes = edit.share_out_gaussians(hmms, occupancy, average, power=_OCCUPANCY_POWER, min_frames=least)
        return edit.split_mixtures(hmms, sizes)

    def _train(
        self, hmms: HmmSet, utterances: dict[str, Aligned], projection: Projection | None, number: int
    ) -> tuple[HmmSet, dict[str, float]]:
        """The model for the next pass, and a summary of this one."""
        options = self._options
        title = f"pass {number}/{options.passes}"
        hmms, sums = train_once(hmms, utterances, self._reader(projection), options.variance_floor, self._nj, title)
        average = sums.log_likelihood / sums.frames
        log.debug(f"  {title}: {len(hmms.weights) / hmms.state_count:.1f} Gaussians a state, {average:.3f} a frame")
        summary = {"gaussians": len(hmms.weights), "log_likelihood": round(average, 4)}
        if number < options.passes - _LAST_PASSES:
            hmms = self._grow(hmms, sums.state_occupancy(hmms), number + 1)
        return hmms, summary

    def _realign(self, hmms: HmmSet, trees: Trees, projection: Projection | None) -> dict[str, Aligned]:
        """The alignment's folder also holds the model that made it."""
        folder = self._tied / ALIGNMENT
        _write_layer(folder, hmms, trees, projection)
        misfits = self._earlier.find(MISFITS)
        layers = [*self._earlier.layers, folder]
        align_data(self._labels, self._features, layers, folder, trained=misfits and misfits.parent, nj=self._nj)
        return read_aligned(self._features, folder, hmms)

    def _estimate_mllt(self, hmms: HmmSet, utterances: Sequence[Aligned], projection: Projection) -> Affine:
        total = MlltStatistics.empty(hmms)
        subset = spread_subset(utterances, _MLLT_FRAMES)
        for statistics in map_frames(partial(_sum_for_mllt, hmms), subset, projection.frames, self._nj, "MLLT"):
            total.add(statistics)
        return estimate_mllt(total, hmms)


def _as_recorded(projection: Projection, saved: Checkpoints) -> Projection:
    """With the checkpoint's transform, which is what a resumed run would have."""
    return projection._replace(transform=Affine.from_extended(np.array(saved.record["projection"])))


def _sum_for_mllt(hmms: HmmSet, frames: np.ndarray, states: np.ndarray) -> MlltStatistics:
    mixtures = gaussians.pack(hmms)
    statistics = MlltStatistics.empty(hmms)
    statistics.accumulate(mixtures, frames, gaussian_posteriors(mixtures, frames, states))
    return statistics


def _write_layer(layer: Path, hmms: HmmSet, trees: Trees, projection: Projection | None) -> None:
    write_hmms(hmms, layer / "hmmdefs", layer / "hmmlist", binary=True)
    write_trees(layer / TREES, trees)
    if projection:
        write_projection(layer / PROJECTION, projection)
    else:
        remove_file(layer / PROJECTION)
    write_settings(layer, {})
