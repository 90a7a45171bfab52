"""From an alignment to decision trees, and to HMMs with one Gaussian in each of their leaves."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache, partial
from pathlib import Path

import numpy as np
from scipy.sparse import csr_array

from syllakit.acoustics.hmm.acoustic import AcousticModel
from syllakit.acoustics.tied.contexts import TreeContexts
from syllakit.acoustics.tied.growing import Root, gaussian_of
from syllakit.acoustics.tied.model import TiedModel
from syllakit.base.htk.hmm_set import Hmm, HmmSet
from syllakit.base.htk.trees import LEFT, RIGHT, Question, Trees, find_leaf, read_questions
from syllakit.language.language import Language
from syllakit.language.symbols import SHORT_PAUSE, SILENCE
from syllakit.steps._aligned import Aligned, Reader, map_frames


def make_questions(language: Language, units: Sequence[str], file: Path | None) -> list[Question]:
    """Those of the file; or about each side, the language's classes and each unit alone."""
    if file:
        return read_questions(file, units)
    classes = language.phonetic_classes() | {f"is_{unit}": {unit} for unit in units}
    return [
        Question(f"{prefix}_{name}", side, frozenset(members).intersection(units))
        for prefix, side in [("L", LEFT), ("R", RIGHT)]
        for name, members in classes.items()
    ]


class StatesInContext:
    """An alignment whose runs are labelled with their root and their unit's two neighbours, as one number."""

    def __init__(self, model: AcousticModel, utterances: Mapping[str, Aligned]) -> None:
        """`model` made the alignment."""
        hmms = model.hmms
        self.units = [unit for unit in hmms.hmms if unit != SHORT_PAUSE]  # That is silence's middle state.
        self._roots = [(unit, place) for unit in self.units for place in range(len(hmms.hmms[unit].states))]
        self._shape = (len(self._roots), len(self.units), len(self.units))
        contexts = model.contexts if isinstance(model, TiedModel) else TreeContexts(hmms, {})
        self._root_of_state = np.zeros(hmms.state_count, int)
        for number, root in enumerate(self._roots):
            self._root_of_state[contexts.states(*root)] = number
        self._unit_of_root = np.array([self.units.index(unit) for unit, _ in self._roots])
        self._starts_unit = np.array([place == 0 for _, place in self._roots])
        self._utterances = {key: _relabelled(each, self._labels(each.runs[:, 0])) for key, each in utterances.items()}

    def _labels(self, states: np.ndarray) -> np.ndarray:
        roots = self._root_of_state[states]
        starts = self._starts_unit[roots]
        units = np.pad(self._unit_of_root[roots[starts]], 1, constant_values=self.units.index(SILENCE))
        places = starts.cumsum()  # Of each run's unit in `units`.
        return np.ravel_multi_index((roots, units[places - 1], units[places + 1]), self._shape)

    def moments(self, reader: Reader, dimension: int, nj: int) -> dict[Root, np.ndarray]:
        """For each root, an array of sides by neighbours by moments."""
        total = np.zeros((len(self._roots), 2, len(self.units), 1 + 2 * dimension))
        job = partial(_sum_moments, self._shape)
        for cells, sums in map_frames(job, list(self._utterances.values()), reader, nj, "contexts"):
            total.reshape(-1, total.shape[-1])[cells] += sums
        return dict(zip(self._roots, total, strict=True))

    def tied(self, contexts: TreeContexts) -> dict[str, Aligned]:
        """The same alignment, in the states that these trees give."""

        @cache
        def state_of(label: int) -> int:
            root, left, right = np.unravel_index(label, self._shape)
            return contexts.state(self.units[left], *self._roots[root], self.units[right])

        return {
            key: _relabelled(each, np.array(list(map(state_of, each.runs[:, 0].tolist()))))
            for key, each in self._utterances.items()
        }


def _relabelled(utterance: Aligned, labels: np.ndarray) -> Aligned:
    return utterance._replace(runs=np.column_stack([labels, utterance.runs[:, 1]]))


def _sum_moments(shape: tuple[int, int, int], frames: np.ndarray, labels: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The cells of roots by sides by neighbours that have frames, and their moments."""
    roots, *neighbours = np.unravel_index(labels, shape)
    cells = np.concatenate([(2 * roots + side) * shape[1] + neighbours[side] for side in (LEFT, RIGHT)])
    seen, places = np.unique(cells, return_inverse=True)
    members = csr_array((np.ones(len(cells)), (places, np.tile(np.arange(len(frames)), 2))))
    return seen, members @ np.column_stack([np.ones(len(frames)), frames, frames**2])


def hmms_of_leaves(
    untied: HmmSet, trees: Trees, leaves: Mapping[str, np.ndarray], silence: Sequence[np.ndarray]
) -> tuple[HmmSet, np.ndarray]:
    """The HMMs, from the moments of the leaves and of silence's states; and the frames of each state.

    Every state is a macro. A unit keeps its transitions, and its own HMM has the states that it has between silences.
    """
    silent_names = [f"{SILENCE}_{place + 2}" for place in range(len(silence))]
    named = dict(sorted([*leaves.items(), *zip(silent_names, silence, strict=True)]))  # As a file will have them.
    numbers = {name: number for number, name in enumerate(named)}
    moments = np.array(list(named.values()))
    average_frame = moments.sum(axis=0) / moments[:, 0].sum()  # For a state that was never aligned.
    means, variances = gaussian_of(moments + average_frame)

    def hmm_of(unit: str, own: Hmm) -> Hmm:
        if unit in (SILENCE, SHORT_PAUSE):
            names = [silent_names[untied.hmms[SILENCE].states.index(state)] for state in own.states]
        else:
            names = [find_leaf(trees[unit, place], SILENCE, SILENCE) for place in range(len(own.states))]
        return own._replace(states=tuple(numbers[name] for name in names))

    hmms = replace(
        untied,
        hmms={unit: hmm_of(unit, own) for unit, own in untied.hmms.items()},
        offsets=np.arange(len(named) + 1),
        weights=np.ones(len(named), np.float32),
        means=means.astype(np.float32),
        variances=variances.astype(np.float32),
        variance_floor=None,
        macros={("s", number): name for name, number in numbers.items()},
    )
    return hmms, moments[:, 0]
