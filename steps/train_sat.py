"""Train a second set of Gaussians on frames that are adapted to their speakers (speaker-adaptive training).

Each pass estimates an affine transform for each speaker of DATA (fMLLR), and then the Gaussians. They start from
MODEL's, which made ALIGNMENT and stay for the first pass of decoding. A speaker with less than --min-seconds of speech
is not adapted, here or later. A run that is cut short goes on from its last pass.

Reads   DATA/utt2spk, FEATURES, ALIGNMENT and the layers of MODEL
Writes  the layer SAT (adaptive.mmf and model.yaml), with training.json
"""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from functools import partial
from pathlib import Path

import numpy as np

from syllakit.acoustics.hmm import gaussians
from syllakit.acoustics.model.folder import ADAPTIVE, SETTINGS, write_settings
from syllakit.acoustics.tied.two_pass import MAX_FRAMES, AdaptationSettings, is_speech, refine_transform
from syllakit.acoustics.transforms.affine import Affine
from syllakit.base.htk.hmm_set import HmmSet
from syllakit.base.htk.mmf_reader import read_hmms
from syllakit.base.io.arrays import read_arrays, write_arrays
from syllakit.base.io.files import copy_file, remove_file
from syllakit.errors import SyllakitError
from syllakit.scripting.runtime.jobs import map_batches
from syllakit.scripting.runtime.script import run_script
from syllakit.steps._aligned import Aligned, Reader, read_aligned, spread_subset, train_once
from syllakit.steps._checkpoints import Checkpoints, digest_of_hmms
from syllakit.steps._folders import open_model
from syllakit.steps._speakers import by_speaker

Speaker = tuple[Sequence[Aligned], Affine]  # Some utterances, and the transform so far.

log = logging.getLogger("syllakit")


def train_sat(
    data: Path,
    features: Path,
    alignment: Path,
    model: Sequence[Path],
    sat: Path,
    *,
    passes: int = 4,
    variance_floor: float = 0.01,
    min_seconds: float = AdaptationSettings.min_seconds,
    prior: float = AdaptationSettings.prior,
    penalty: float = AdaptationSettings.penalty,
    beam: float = AdaptationSettings.beam,
    nj: int = 1,
) -> None:
    if passes < 1 or min(variance_floor, prior, beam) <= 0:
        raise SyllakitError("for SAT, passes must be at least 1, and variance_floor, prior and beam over 0")
    folder = open_model(model)
    plain = folder.acoustic.hmms
    reader = folder.frame_reader
    utterances = read_aligned(features, alignment, plain)
    min_frames = max(min_seconds / folder.feature_options.frame_seconds, 1)
    speakers = [own for own in by_speaker(data, utterances).values() if _speech_frames(plain, own) >= min_frames]
    log.info(f"  {len(speakers)} speakers have {min_seconds:g} s of speech or more, and are adapted")

    settings = [passes, variance_floor, min_seconds, prior, digest_of_hmms(plain)]
    inputs = [data / "utt2spk", alignment / "runs", *(each.features for each in utterances.values())]
    saved = Checkpoints(sat, settings, inputs)
    if not saved.passes:
        remove_file(sat / SETTINGS)
        _write_transforms(sat, 0, [Affine.identity(plain.dimension)] * len(speakers))
        saved.save(plain)
    for done in range(saved.passes, passes):
        hmms = read_hmms(saved.latest, saved.model_list)
        transforms = _refine_all(hmms, speakers, _read_transforms(sat, done), reader, prior, nj)
        for own, transform in zip(speakers, transforms, strict=True):
            utterances |= {key: each._replace(transform=transform) for key, each in own.items()}
        title = f"pass {done + 1}/{passes}"
        hmms, sums = train_once(hmms, utterances, reader, variance_floor, nj, title)
        stretch = sum(
            each.frame_count * each.transform.log_determinant for each in utterances.values() if each.transform
        )
        average = (sums.log_likelihood + stretch) / sums.frames
        log.debug(f"  {title}: {average:.3f} a frame")
        _write_transforms(sat, done + 1, transforms)
        saved.save(hmms, {"log_likelihood": round(average, 4)})
    copy_file(saved.latest, sat / ADAPTIVE)
    write_settings(sat, {"adaptation": asdict(AdaptationSettings(min_seconds, prior, penalty, beam))})


def _speech_frames(hmms: HmmSet, utterances: Mapping[str, Aligned]) -> int:
    states, lengths = np.concatenate([each.runs for each in utterances.values()]).T
    return int(lengths[is_speech(hmms, states)].sum())


def _refine_all(
    hmms: HmmSet,
    speakers: Sequence[Mapping[str, Aligned]],
    transforms: Sequence[Affine],
    reader: Reader,
    prior: float,
    nj: int,
) -> list[Affine]:
    subsets = [spread_subset(list(own.values()), MAX_FRAMES) for own in speakers]
    items = list(zip(subsets, transforms, strict=True))
    batches = map_batches(partial(_refine, hmms, reader, prior), items, size=8, nj=nj, title="speakers")
    return [transform for batch in batches for transform in batch]


def _refine(hmms: HmmSet, reader: Reader, prior: float, speakers: Sequence[Speaker]) -> list[Affine]:
    mixtures = gaussians.pack(hmms)
    refined = []
    for utterances, transform in speakers:
        frames, states = map(np.concatenate, zip(*(each.load(reader) for each in utterances), strict=True))
        spoken = is_speech(hmms, states)
        refined.append(refine_transform(mixtures, frames[spoken], states[spoken], transform, prior))
    return refined


def _write_transforms(sat: Path, passes: int, transforms: Sequence[Affine]) -> None:
    """Two files take turns, as the checkpoints do."""
    write_arrays(sat / f"speakers{passes % 2}.npz", {"transforms": np.array([each.extended for each in transforms])})


def _read_transforms(sat: Path, passes: int) -> list[Affine]:
    stored = read_arrays(sat / f"speakers{passes % 2}.npz", ["transforms"])["transforms"]
    return list(map(Affine.from_extended, stored))


if __name__ == "__main__":
    run_script(train_sat, __doc__)
