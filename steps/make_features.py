"""Compute HTK features for a data directory. A recording that cannot be used is listed.

Reads   DATA and the HTK config CONFIG
Writes  FEATURES/*.htk, utt2file, feats.scp (for HTK's tools), features.cfg and skipped.tsv
"""

from functools import partial
from pathlib import Path

from syllakit.audio.activity import has_speech
from syllakit.audio.read import warn_of_low_rate
from syllakit.datadir import Utterance, read_data_dir
from syllakit.errors import bad_file
from syllakit.features.frontend import compute_features, save_features
from syllakit.features.options import FeatureOptions, read_feature_options
from syllakit.htk.config import flatten_config, write_config
from syllakit.runtime.jobs import map_items
from syllakit.runtime.script import run_script
from syllakit.steps._folders import feature_name, write_feature_index


def make_features(data: Path, config: Path, features: Path, *, max_seconds: float = 180, nj: int = 1) -> None:
    options = read_feature_options(config)
    utterances = {utterance.id: utterance for utterance in read_data_dir(data)}
    compute = partial(_compute, features, options, max_seconds)
    rates, skipped = map_items(compute, utterances, nj=nj, title=data.name)
    for rate in sorted(set(rates.values())):
        warn_of_low_rate(rate, options.sample_rate or rate)
    write_config(features / "features.cfg", flatten_config(config))
    write_feature_index(features, list(rates), skipped)


def _compute(features: Path, options: FeatureOptions, max_seconds: float, utterance: Utterance) -> int:
    audio = utterance.load(max_seconds)
    computed = compute_features(audio, options)
    if not has_speech(audio):
        raise bad_file(utterance.audio, "holds only silence; record it again")
    save_features(features / feature_name(utterance.id), computed, options)
    return audio.rate


if __name__ == "__main__":
    run_script(make_features, __doc__)
