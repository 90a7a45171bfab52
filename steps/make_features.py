"""Compute HTK features for a data directory. A recording that cannot be used is listed.

Reads   DATA and the HTK config CONFIG
Writes  FEATURES/*.htk, FEATURES/utt2file, FEATURES/feats.scp (for HTK's tools) and FEATURES/skipped.tsv
"""

from functools import partial
from pathlib import Path

from syllakit.audio.activity import has_speech
from syllakit.audio.read import warn_of_low_rate
from syllakit.datadir import Utterance, read_data_dir, write_map, write_skipped
from syllakit.errors import bad_file
from syllakit.features.frontend import compute_features, save_features
from syllakit.features.options import FeatureOptions, read_feature_options
from syllakit.htk.scripts import write_script
from syllakit.io.files import safe_name
from syllakit.runtime.jobs import map_items
from syllakit.runtime.script import run_script
from syllakit.steps._folders import feature_files


def make_features(data: Path, config: Path, features: Path, *, max_seconds: float = 180, nj: int = 1) -> None:
    options = read_feature_options(config)
    utterances = {utterance.id: utterance for utterance in read_data_dir(data)}
    earlier = feature_files(features) if (features / "utt2file").exists() else {}
    compute = partial(_compute, features, options, max_seconds)
    rates, skipped = map_items(compute, utterances, nj=nj, title=data.name)
    for rate in sorted(set(rates.values())):
        warn_of_low_rate(rate, options.sample_rate or rate)
    for key in earlier.keys() - rates.keys():
        (features / _file_name(key)).unlink(missing_ok=True)
    write_map(features / "utt2file", {key: _file_name(key) for key in rates})
    write_script(features / "feats.scp", [[features.resolve() / _file_name(key)] for key in rates])
    write_skipped(features, skipped)


def _file_name(key: str) -> str:
    return f"{safe_name(key)}.htk"


def _compute(features: Path, options: FeatureOptions, max_seconds: float, utterance: Utterance) -> int:
    audio = utterance.load(max_seconds)
    computed = compute_features(audio, options)
    if not has_speech(audio):
        raise bad_file(utterance.audio, "holds only silence; record it again")
    save_features(features / _file_name(utterance.id), computed, options)
    return audio.rate


if __name__ == "__main__":
    run_script(make_features, __doc__)
