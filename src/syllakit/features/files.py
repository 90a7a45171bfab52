"""From one file to another, as HCopy does."""

from pathlib import Path

from syllakit.audio.read import SUFFIXES, read_audio, warn_of_low_rate
from syllakit.errors import SyllakitError, bad_file, naming
from syllakit.features.frontend import compute_features, save_features
from syllakit.features.options import FeatureOptions
from syllakit.features.qualifiers import convert
from syllakit.htk.parameters import Parameters, read_parameters


def load_features(source: Path, options: FeatureOptions, max_seconds: float = float("inf")) -> Parameters:
    """The features as they would be stored, from a parameter file or from a recording."""
    try:
        stored = None if source.suffix.lower() in SUFFIXES else read_parameters(source)
    except SyllakitError:
        if source.suffix.lower() in (".htk", ".mfc", ".plp", ".fbk"):
            raise
        stored = None
    with naming(source):
        if stored:
            kind = options.targetkind.without("NCK")
            return Parameters(convert(stored, kind, options), stored.period, kind)
        audio = read_audio(source, raw=options.raw_format, max_seconds=max_seconds)
        warn_of_low_rate(audio.rate, options.sample_rate or audio.rate)
        return compute_features(audio, options)


def convert_file(source: Path, target: Path, options: FeatureOptions) -> None:
    if target.suffix.lower() in SUFFIXES:
        raise bad_file(target, "is the name of a recording; give the target a suffix such as .htk")
    save_features(target, load_features(source, options), options)
