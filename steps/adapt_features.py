"""Adapt features to their speakers, for a model with speaker-adaptive training. No transcript is used.

A first pass over all of a speaker's utterances gives one transform (fMLLR). The steps that decode then take ADAPTED in
place of FEATURES, for the second pass. A speaker with too little speech keeps the features, and so the plain Gaussians.

Reads   DATA/utt2spk, FEATURES and the layers of MODEL
Writes  the features ADAPTED, with each speaker's transform for HVite in ADAPTED/xforms/
"""

import logging
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path

import numpy as np

from syllakit.acoustics.model.folder import ADAPTIVE, ModelFolder
from syllakit.acoustics.tied.projection import TRANSFORMED
from syllakit.acoustics.tied.two_pass import MAX_FRAMES, TwoPass
from syllakit.acoustics.transforms.affine import Affine
from syllakit.base.htk.parameters import Parameters, read_parameters, write_parameters
from syllakit.base.htk.transforms import write_cmllr, write_global_classes
from syllakit.base.io.files import copy_file, remove_file, safe_name
from syllakit.errors import bad_file
from syllakit.scripting.runtime.jobs import load_once, map_batches
from syllakit.scripting.runtime.script import run_script
from syllakit.steps._folders import feature_files, feature_name, write_feature_index
from syllakit.steps._speakers import by_speaker

log = logging.getLogger("syllakit")


def adapt_features(data: Path, features: Path, model: Sequence[Path], adapted: Path, *, nj: int = 1) -> int:
    """Gives the number of speakers that were adapted."""
    if adapted.resolve() == features.resolve():
        raise bad_file(adapted, "holds the features to adapt; choose another folder to write")
    _, two_pass = load_once(_load, tuple(model))  # A damaged model must stop the step before its jobs.
    files = feature_files(features)
    speakers = by_speaker(data, files)
    job = partial(_adapt_speakers, tuple(model), adapted)
    batches = map_batches(job, list(speakers.values()), size=2, nj=nj, title=data.name)
    transforms = dict(zip(speakers, (transform for batch in batches for transform in batch), strict=True))
    write_feature_index(adapted, list(files), [])
    write_global_classes(adapted / "xforms/global", two_pass.adaptive.hmms)
    for speaker, transform in transforms.items():
        path = adapted / "xforms" / f"{safe_name(speaker)}.cmllr"
        if transform:
            write_cmllr(path, *transform)
        else:
            remove_file(path)
    count = sum(transform is not None for transform in transforms.values())
    log.info(f"  {data.name}: {count} of {len(speakers)} speakers have speech enough to be adapted")
    return count


def _load(layers: tuple[Path, ...]) -> tuple[ModelFolder, TwoPass]:
    model = ModelFolder(layers)
    if not model.two_pass:
        raise bad_file(layers[-1], f"has no {ADAPTIVE}; add the layer of steps/train_sat.py, or a model's tied/")
    return model, model.two_pass


def _adapt_speakers(
    layers: tuple[Path, ...], adapted: Path, speakers: Sequence[Mapping[str, Path]]
) -> list[Affine | None]:
    model, two_pass = load_once(_load, layers)
    transforms = [_estimate(model, two_pass, files) for files in speakers]
    for files, transform in zip(speakers, transforms, strict=True):
        for key, path in files.items():
            if transform:
                stored = read_parameters(path)
                frames = transform.apply(model.frame_reader(stored))
                write_parameters(adapted / feature_name(key), Parameters(frames, stored.period, TRANSFORMED))
            else:
                copy_file(path, adapted / feature_name(key))
    return transforms


def _estimate(model: ModelFolder, two_pass: TwoPass, files: Mapping[str, Path]) -> Affine | None:
    heard = []
    for path in files.values():
        frames = model.read_frames(path)
        heard.append(two_pass.first_pass(frames, two_pass.plain.score(frames)))
        if sum(len(states) for _, states in heard) >= max(MAX_FRAMES, two_pass.min_frames):
            break
    frames, states = zip(*heard, strict=True)
    return two_pass.estimate(np.concatenate(frames), np.concatenate(states))


if __name__ == "__main__":
    run_script(adapt_features, __doc__)
