"""Training from an alignment, in which each frame's state is known: a pass scores no other state, and so is quick."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple, TypeVar

import numpy as np

from syllakit.acoustics.hmm import gaussians
from syllakit.acoustics.hmm.reestimate import reestimate
from syllakit.acoustics.hmm.statistics import Statistics
from syllakit.acoustics.tied.growing import gaussian_of
from syllakit.acoustics.transforms.affine import Affine
from syllakit.base.htk.hmm_set import HmmSet
from syllakit.base.htk.parameters import Parameters, read_parameters
from syllakit.errors import bad_file
from syllakit.scripting.runtime.jobs import map_batches
from syllakit.steps._folders import feature_files, read_pairs

Reader = Callable[[Parameters], np.ndarray]  # From stored features to the frames that are trained on.
Sums = TypeVar("Sums")

_BATCH_FRAMES = 100_000
_MIN_PROBABILITY = 1e-4  # Of a mixture weight, so that none is lost for good.
_MIN_OCCUPANCY = 2.0
_VARIANCE_PRIOR = 10.0  # Frames of the average variance, added to each Gaussian.


class Aligned(NamedTuple):
    features: Path
    runs: np.ndarray  # Rows of a state, or any other label, and its frames.
    transform: Affine | None = None  # Its speaker's.

    @property
    def frame_count(self) -> int:
        return int(self.runs[:, 1].sum())

    def load(self, reader: Reader) -> tuple[np.ndarray, np.ndarray]:
        """The frames, and the label of each."""
        frames = reader(read_parameters(self.features))
        if len(frames) != self.frame_count:
            raise bad_file(self.features, "is not as long as its alignment; align these features again")
        return self.transform.apply(frames) if self.transform else frames, np.repeat(*self.runs.T)


def read_aligned(features: Path, alignment: Path, hmms: HmmSet) -> dict[str, Aligned]:
    """The utterances that have both. `hmms` made the alignment."""
    runs = read_pairs(alignment / "runs")
    utterances = {key: Aligned(path, runs[key]) for key, path in feature_files(features).items() if key in runs}
    if not utterances:
        raise bad_file(alignment, f"holds no utterance of {features}; see its skipped.tsv")
    if max(each.runs[:, 0].max() for each in utterances.values()) >= hmms.state_count:
        raise bad_file(alignment, "has states that the model lacks; give the model that made it")
    return utterances


def spread_subset(utterances: Sequence[Aligned], frames: int) -> Sequence[Aligned]:
    """About so many frames, from all parts of the corpus."""
    return utterances[:: max(sum(each.frame_count for each in utterances) // frames, 1)]


def map_frames(
    job: Callable[[np.ndarray, np.ndarray], Sums], utterances: Sequence[Aligned], reader: Reader, nj: int, title: str
) -> Iterator[Sums]:
    """What `job` makes of each batch of frames and their labels. The batches depend on the corpus alone."""
    ends = np.cumsum([each.frame_count for each in utterances])
    batches: dict[int, list[Aligned]] = {}
    for utterance, end in zip(utterances, ends, strict=True):
        batches.setdefault(end // _BATCH_FRAMES, []).append(utterance)
    return map_batches(partial(_run_job, job, reader), list(batches.values()), size=1, nj=nj, title=title)


def _run_job(job: Callable[..., Sums], reader: Reader, batches: Sequence[Sequence[Aligned]]) -> Sums:
    frames, labels = zip(*(utterance.load(reader) for batch in batches for utterance in batch), strict=True)
    return job(np.concatenate(frames), np.concatenate(labels))


def train_once(
    hmms: HmmSet, utterances: Mapping[str, Aligned], reader: Reader, variance_floor: float, nj: int, title: str
) -> tuple[HmmSet, Statistics]:
    """Re-estimate the Gaussians. `variance_floor` is a share of the variance of all the frames."""
    total = Statistics.empty(hmms)
    for statistics in map_frames(partial(_accumulate, hmms), list(utterances.values()), reader, nj, title):
        total.add(statistics)
    floor = variance_floor * gaussian_of(total.moments.sum(axis=0))[1]
    hmms = replace(hmms, variance_floor=floor.astype(np.float32))
    limits = {"min_occupancy": _MIN_OCCUPANCY, "min_probability": _MIN_PROBABILITY, "variance_prior": _VARIANCE_PRIOR}
    return reestimate(hmms, total, **limits), total


def _accumulate(hmms: HmmSet, frames: np.ndarray, states: np.ndarray) -> Statistics:
    mixtures = gaussians.pack(hmms)
    order = np.argsort(states, kind="stable")
    frames = np.ascontiguousarray(frames[order], np.float32)
    seen, starts = np.unique(states[order], return_index=True)
    scores = [
        gaussians.score_states(mixtures._replace(offsets=mixtures.offsets[state : state + 2]), own)
        for state, own in zip(seen, np.split(frames, starts[1:]), strict=True)
    ]
    statistics = Statistics.empty(hmms)
    statistics.accumulate_path(states[order], np.concatenate(scores).ravel(), mixtures, frames)
    return statistics
