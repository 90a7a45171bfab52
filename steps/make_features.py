"""Compute HTK features for a data directory. A recording that cannot be used is listed.

Reads   DATA and the HTK config CONFIG
Writes  FEATURES/*.htk, utt2file, feats.scp (for HTK's tools), features.cfg and skipped.tsv
"""

from collections.abc import Mapping
from functools import cache, partial
from pathlib import Path

from syllakit.base.htk.config import write_config
from syllakit.errors import bad_file
from syllakit.scripting.runtime.jobs import map_items
from syllakit.scripting.runtime.script import run_script
from syllakit.signal.audio.activity import has_speech
from syllakit.signal.audio.read import warn_of_low_rate
from syllakit.signal.datadir import Utterance, read_data_dir
from syllakit.signal.features.frontend import compute_features, save_features
from syllakit.signal.features.options import FeatureConfig, FeatureOptions, read_feature_options
from syllakit.steps._folders import feature_name, write_feature_index
from syllakit.steps.make_pitch import EarlyPitch


def make_features(data: Path, config: Path, features: Path, *, max_seconds: float = 180, nj: int = 1) -> None:
    make_feature_sets(data, {features: config}, max_seconds=max_seconds, nj=nj)


def make_feature_sets(
    data: Path, configs: Mapping[Path, Path], *, max_seconds: float, nj: int, pitch: EarlyPitch | None = None
) -> None:
    """Fill each folder by its config, and track the `pitch` if it is given, from one reading of the recordings."""
    sets = {features: read_feature_options(config) for features, config in configs.items()}
    utterances = {utterance.id: utterance for utterance in read_data_dir(data)}
    if pitch:
        pitch.begin()
    rates, skipped = map_items(partial(_compute, sets, max_seconds, pitch), utterances, nj=nj, title=data.name, size=32)
    if pitch:
        pitch.finish([utterances[key] for key in rates], max_seconds)
    for features, options in sets.items():
        for rate in sorted(set(rates.values())):
            warn_of_low_rate(rate, options.sample_rate or rate)
        write_config(features / "features.cfg", FeatureConfig([configs[features]]).lines_that_count())
        write_feature_index(features, list(rates), skipped)


def _compute(
    sets: dict[Path, FeatureOptions], max_seconds: float, pitch: EarlyPitch | None, utterance: Utterance
) -> int:
    """Gives the recording's sample rate."""
    audio = utterance.load(max_seconds)
    at_rate = cache(audio.at_rate)
    computed = [compute_features(at_rate(options.sample_rate or audio.rate), options) for options in sets.values()]
    if not has_speech(audio):
        raise bad_file(utterance.audio, "holds only silence; record it again")
    for (features, options), values in zip(sets.items(), computed, strict=True):
        save_features(features / feature_name(utterance.id), values, options)
    if pitch:
        pitch.track(utterance, audio)
    return audio.rate


if __name__ == "__main__":
    run_script(make_features, __doc__)
