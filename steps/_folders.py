"""The folders that steps hand to each other."""

from pathlib import Path

from syllakit.datadir import read_map, read_sequences
from syllakit.hmm.acoustic import AcousticModel
from syllakit.htk.dictionary import Dictionary, read_dictionary
from syllakit.htk.mmf_reader import read_hmms


def feature_files(features: Path) -> dict[str, Path]:
    """Each utterance's parameter file."""
    return {key: features / name for key, name in read_map(features / "utt2file").items()}


def labelled_features(labels: Path, features: Path) -> dict[str, tuple[Path, list[str]]]:
    """The parameter file and the words of each utterance that has both."""
    words = read_sequences(labels / "words")
    return {key: (path, words[key]) for key, path in feature_files(features).items() if key in words}


def load_hmms(folder: Path) -> tuple[AcousticModel, Dictionary]:
    return AcousticModel(read_hmms(folder / "hmmdefs", folder / "hmmlist")), read_dictionary(folder / "dict")
