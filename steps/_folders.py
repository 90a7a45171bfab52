"""The folders that steps hand to each other."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from syllakit.acoustics.model.folder import ModelFolder
from syllakit.base.htk.labels import TICKS_PER_SECOND, Label, write_mlf
from syllakit.base.htk.parameters import read_parameters
from syllakit.base.htk.scripts import write_script
from syllakit.base.io.files import remove_file, safe_name
from syllakit.language.readings import Part, parse_parts
from syllakit.language.symbols import BREAK
from syllakit.scripting.runtime.jobs import load_once
from syllakit.search.decoder import Segment
from syllakit.signal.datadir import Skipped, read_map, read_sequences, write_map, write_skipped
from syllakit.signal.pitch.rapt import PitchTrack


def feature_files(features: Path) -> dict[str, Path]:
    """Each utterance's parameter file."""
    return {key: features / name for key, name in read_map(features / "utt2file").items()}


def feature_name(key: str) -> str:
    return f"{safe_name(key)}.htk"


def write_feature_index(features: Path, keys: Sequence[str], skipped: Sequence[Skipped]) -> None:
    """List the parameter files, and remove those of an earlier list that are no longer wanted."""
    earlier = feature_files(features) if (features / "utt2file").exists() else {}
    for key in earlier.keys() - set(keys):
        remove_file(features / feature_name(key))
    write_map(features / "utt2file", {key: feature_name(key) for key in keys})
    write_script(features / "feats.scp", [[features.resolve() / feature_name(key)] for key in keys])
    write_skipped(features, skipped)


def labelled_features(labels: Path, features: Path) -> dict[str, tuple[Path, list[str]]]:
    """The parameter file and the words of each utterance that has both."""
    words = read_sequences(labels / "words")
    return {key: (path, words[key]) for key, path in feature_files(features).items() if key in words}


def read_readings(labels: Path) -> dict[str, tuple[Part, ...]]:
    """The parts of each transcript that has several readings."""
    lines = read_map(labels / "readings") if (labels / "readings").exists() else {}
    return {key: parse_parts(line) for key, line in lines.items()}


def spoken_tokens(labels: Path, alignment: Path) -> dict[str, list[str]]:
    """Each utterance's tokens without its pauses, in the reading that the alignment chose if it had a choice."""
    transcripts = read_sequences(labels / "tokens")
    if (alignment / "tokens").exists():
        transcripts |= read_sequences(alignment / "tokens")
    return {key: [token for token in tokens if token != BREAK] for key, tokens in transcripts.items()}


def read_pairs(path: Path) -> dict[str, np.ndarray]:
    """An alignment's `spans` (start and end of each word) or `runs` (state and length), in frames."""
    return {key: np.array(values, np.int64).reshape(-1, 2) for key, values in read_sequences(path).items()}


def read_track(path: Path) -> PitchTrack:
    """From a parameter file with a column for each of the track's fields."""
    return PitchTrack(*read_parameters(path).frames.T.copy())


def open_model(layers: Sequence[Path]) -> ModelFolder:
    """Read a model before the jobs do, so that a damaged one stops the step and skips no utterance."""
    model = load_once(ModelFolder, tuple(layers))
    _ = model.acoustic, model.dictionary, model.feature_options
    return model


def write_segments(path: Path, utterances: Mapping[str, Sequence[Segment]], step: float, suffix: str) -> None:
    """An MLF whose patterns match the names of the feature files."""
    ticks = round(step * TICKS_PER_SECOND)
    entries = {
        f"*/{safe_name(key)}.{suffix}": [
            [Label(name, start * ticks, end * ticks, score) for name, start, end, score in segments]
        ]
        for key, segments in utterances.items()
    }
    write_mlf(path, entries)
