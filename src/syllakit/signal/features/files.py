"""From one file to another, as HCopy does."""

from dataclasses import replace
from pathlib import Path

from syllakit.base.htk.parameters import Parameters, read_parameters
from syllakit.base.htk.scripts import BadSegmentError, parse_source
from syllakit.errors import SyllakitError, bad_file, naming
from syllakit.signal.audio.read import SUFFIXES, read_audio, warn_of_low_rate
from syllakit.signal.audio.samples import Audio
from syllakit.signal.features.frontend import compute_features
from syllakit.signal.features.options import FeatureConfig, FeatureOptions
from syllakit.signal.features.qualifiers import convert


def read_stored(path: Path) -> Parameters:
    """A parameter file, or the segment of it that an extended name gives."""
    source = parse_source(path)
    stored = read_parameters(source.file)
    return replace(stored, frames=stored.frames[source.segment(len(stored.frames), "frame")])


def read_if_stored(path: Path) -> Parameters | None:
    """None for a recording."""
    suffix = parse_source(path).file.suffix.lower()
    if suffix in SUFFIXES:
        return None
    try:
        return read_stored(path)
    except BadSegmentError:
        raise
    except SyllakitError:
        if suffix in (".htk", ".mfc", ".plp", ".fbk"):
            raise
        return None


def read_recording(path: Path, options: FeatureOptions, max_seconds: float = float("inf")) -> Audio:
    """A recording, or the segment of it that an extended name gives."""
    source = parse_source(path)
    audio = read_audio(source.file, raw=options.raw_format, max_seconds=max_seconds)
    warn_of_low_rate(audio.rate, options.sample_rate or audio.rate)
    return Audio(audio.samples[source.segment(len(audio.samples), "sample")], audio.rate)


def load_by_config(source: Path, config: FeatureConfig) -> tuple[Parameters, FeatureOptions]:
    """The features as they would be stored, from a parameter file or a recording; and the options that made them."""
    stored = read_if_stored(source)
    options = config.for_parameters(stored) if stored else config.for_recordings
    with naming(parse_source(source).file):
        if not stored:
            return compute_features(read_recording(source, options), options), options
        kind = options.targetkind.without("CK" if "N" in stored.kind else "NCK")
        return Parameters(convert(stored, kind, options), stored.period, kind), options


def check_target(source: Path, target: Path) -> None:
    """Refuse a target that would replace its source, or any recording."""
    file = parse_source(source).file
    if target.exists() and file.exists() and target.samefile(file):
        raise bad_file(target, "is both the source and the target; name another target")
    if target.suffix.lower() in SUFFIXES:
        raise bad_file(target, "is the name of a recording; give the target a suffix such as .htk")
