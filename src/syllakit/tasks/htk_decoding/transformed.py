"""A model's Gaussians under a speaker's transform and its parents."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from syllakit.acoustics.hmm import gaussians
from syllakit.acoustics.hmm.acoustic import AcousticModel, Alignment, why_no_path
from syllakit.acoustics.transforms.affine import Affine
from syllakit.base.htk.item_lists import listed_gaussians, matches
from syllakit.base.htk.mmf_reader import Definitions
from syllakit.base.htk.transforms import CONSTRAINED, COVARIANCES, MEANS, VARIANCES, BaseClasses, Transform
from syllakit.errors import SyllakitError, bad_file, naming
from syllakit.search.decoder import Decoder
from syllakit.search.graph import NONE
from syllakit.search.network import Network
from syllakit.search.viterbi import search

_VANISHED_WEIGHT = 1e-5
_SHARED_PARTS = {MEANS: "u", COVARIANCES: "u", VARIANCES: "v"}  # The macro of what each kind changes.


class TransformedModel:
    """Gaussians whose frames pass through the same transforms are a group, and are scored together.

    `listed` names the HMMs that are in use. Only their Gaussians need have a class.
    """

    def __init__(
        self, acoustic: AcousticModel, definitions: Definitions, listed: Iterable[str], transform: Transform
    ) -> None:
        hmms = definitions.hmms
        states = [state for name in listed for state in hmms.units[name].states]
        self._is_used = np.isin(hmms.owners, states) & (hmms.weights > _VANISHED_WEIGHT)
        self._compiler = acoustic.compiler
        self._definitions = definitions
        self._hmms = replace(hmms, means=hmms.means.copy(), variances=hmms.variances.copy())
        self._groups = np.zeros(len(hmms.means), int)  # Of each Gaussian.
        self._frame_transforms = [(Affine.identity(hmms.dimension), 0.0)]  # Of each group, with its log Jacobian.
        self._apply(transform)

    def _apply(self, transform: Transform) -> None:
        if transform.parent:
            self._apply(transform.parent)
        hmms = self._hmms
        kind = transform.kind
        if any(letter == _SHARED_PARTS.get(kind) for letter, _ in hmms.macros):
            raise SyllakitError(f"{kind} is not supported for Gaussians that share ~{_SHARED_PARTS[kind]}; use CMLLR")
        classes = _class_numbers(transform.classes, self._definitions, self._is_used)
        for linear in {id(each): each for each in transform.by_class if each}.values():
            if linear.matrix.shape != (hmms.dimension, hmms.dimension):
                sizes = f"{len(linear.matrix)} values, and the model has {hmms.dimension}"
                raise SyllakitError(f"its speaker's transform is for {sizes}; estimate it with this model")
            members = np.isin(classes, [number for number, each in enumerate(transform.by_class) if each is linear])
            affine = Affine(linear.matrix, linear.bias)
            if kind in (MEANS, COVARIANCES):
                hmms.means[members] = affine.apply(hmms.means[members])
            if kind == VARIANCES:
                hmms.variances[members] *= _variance_scales(linear.matrix)
            if kind in (CONSTRAINED, COVARIANCES):
                self._transform_frames(members, affine, linear.log_determinant)

    def _transform_frames(self, members: np.ndarray, affine: Affine, log_jacobian: float) -> None:
        for group in np.unique(self._groups[members]):
            earlier, earlier_jacobian = self._frame_transforms[group]
            self._groups[members & (self._groups == group)] = len(self._frame_transforms)
            self._frame_transforms.append((earlier.then(affine), earlier_jacobian + log_jacobian))

    def score(self, frames: np.ndarray, states: np.ndarray | None = None) -> np.ndarray:
        """Frames by states: all of them, or those of a sorted array."""
        hmms = self._hmms
        states = np.arange(hmms.state_count) if states is None else states
        is_wanted = np.isin(hmms.owners, states)
        scores = np.full((len(frames), len(states)), -np.inf, np.float32)
        for group in np.unique(self._groups[is_wanted]):
            rows = np.flatnonzero(is_wanted & (self._groups == group))
            owners, firsts = np.unique(hmms.owners[rows], return_index=True)
            own = replace(
                hmms,
                offsets=np.r_[firsts, len(rows)],
                weights=hmms.weights[rows],
                means=hmms.means[rows],
                variances=hmms.variances[rows],
            )
            affine, log_jacobian = self._frame_transforms[group]
            part = gaussians.score_states(gaussians.pack(own), affine.apply(frames)) + log_jacobian
            columns = states.searchsorted(owners)
            scores[:, columns] = np.logaddexp(scores[:, columns], part)
        return scores

    def align(self, network: Network, frames: np.ndarray, beams: tuple[float, ...]) -> Alignment:
        """As `AcousticModel.align`, with the widest of the beams."""
        decoder = Decoder(network, self._compiler, mark_states=True)
        graph = decoder.graph
        states = np.unique(graph.state[graph.state != NONE])
        columns = np.where(graph.state == NONE, NONE, states.searchsorted(graph.state)).astype(np.int32)
        path = search(graph._replace(state=columns), self.score(frames, states), max(beams)).best_path()
        if path is None:
            raise SyllakitError(why_no_path(graph, len(frames)))
        return Alignment(decoder.words(path), decoder.units(path), decoder.state_runs(path))


def _variance_scales(matrix: np.ndarray) -> np.ndarray:
    scales = np.diag(matrix)
    if (scales <= 0).any() or (matrix != np.diag(scales)).any():
        raise SyllakitError(f"{VARIANCES} is supported only with a positive diagonal; use {COVARIANCES}")
    return scales


def _class_numbers(classes: BaseClasses, definitions: Definitions, is_used: np.ndarray) -> np.ndarray:
    """Of each Gaussian, from 0."""
    hmms = definitions.hmms
    remedy = "give the classes and transforms that were made with this model"
    if definitions.name and not matches(definitions.name, classes.model_mask):
        raise bad_file(classes.source, f"is for the models {classes.model_mask}, not {definitions.name}; {remedy}")
    numbers = np.full(len(hmms.means), NONE)
    for number, item_list in enumerate(classes.item_lists):
        with naming(classes.source):
            rows = listed_gaussians(item_list, hmms, definitions.mixture_numbers)
        if (numbers[rows] != NONE).any():
            raise bad_file(classes.source, f"has a Gaussian both in class {number + 1} and in an earlier one; {remedy}")
        numbers[rows] = number
    shared = {row: name for (letter, row), name in hmms.macros.items() if letter == "m"}
    by_name = {name: numbers[row] for row, name in shared.items() if numbers[row] != NONE}
    for row, name in shared.items():  # A class need name only one of the states that share a Gaussian.
        numbers[row] = by_name.get(name, NONE)
    if missing := np.count_nonzero((numbers == NONE) & is_used):
        raise bad_file(classes.source, f"leaves {missing} of the model's Gaussians in no class; {remedy}")
    return numbers
