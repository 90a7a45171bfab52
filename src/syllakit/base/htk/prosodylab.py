"""Prosodylab-Aligner keeps its HTK config in YAML, under `HCopy`, beside the `samplerate` that it resamples to."""

from pathlib import Path

from syllakit.base.htk.config import Config, ConfigValue
from syllakit.base.htk.labels import TICKS_PER_SECOND
from syllakit.base.io.settings import read_yaml
from syllakit.errors import bad_file


def read_prosodylab_config(path: Path) -> Config:
    """Its HCopy section as an HTK config, with SOURCERATE taken from `samplerate` unless it has one."""
    content = read_yaml(path)
    if not isinstance(content.get("HCopy"), dict):
        raise bad_file(path, "has no HCopy section, as Prosodylab-Aligner's configs do; give an HTK config with -C")
    settings = {}
    rate = content.get("samplerate")
    if rate is not None:
        if not isinstance(rate, int | float) or not rate > 0:
            raise bad_file(path, f"samplerate cannot be '{rate}'; give a number of Hz, such as 16000")
        settings["SOURCERATE"] = TICKS_PER_SECOND / rate
    settings |= content["HCopy"]
    return {str(name).upper(): ConfigValue(str(value), "", str(path)) for name, value in settings.items()}
