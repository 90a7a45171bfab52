"""HTK configuration files: `[MODULE:] NAME = value`."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from syllakit.base.htk.strings import quote, split_fields
from syllakit.base.io.files import write_lines
from syllakit.base.io.text import read_lines
from syllakit.errors import SyllakitError, bad_file, place

_SETTING = re.compile(r"""(?:(\w+)\s*:\s*)?(\w+)\s*=\s*("(?:\\.|[^"\\])*"|'[^']*'|[^\s#]+)\s*(?:#.*)?""")
_INCLUDE = re.compile(r'#\s*include\s+"(.+)"')
_MAX_INCLUDE_DEPTH = 15


class ConfigValue(NamedTuple):
    text: str
    module: str
    place: str  # File and line, for messages.


Config = dict[str, ConfigValue]  # By `NAME` or `MODULE: NAME`, in upper case.


def read_config(path: Path, _depth: int = 0) -> Config:
    """A later line overrides an earlier one with the same name and module."""
    settings: Config = {}
    for number, line in read_lines(path):
        if included := _INCLUDE.fullmatch(line):
            if _depth == _MAX_INCLUDE_DEPTH:
                raise bad_file(path, "includes itself; remove the #include", number)
            settings |= read_config(path.parent / included[1], _depth + 1)
        elif found := _SETTING.fullmatch(line):
            module, name, written = found.groups("")
            module, name = module.upper(), name.upper()
            text = split_fields(written, path, number)[0]
            settings[f"{module}: {name}" if module else name] = ConfigValue(text, module, place(path, number))
        elif not line.startswith("#"):
            raise bad_file(path, f"cannot read '{line[:60]}'; write it as NAME = value", number)
    return settings


def find_setting(config: Config, name: str, modules: Sequence[str]) -> ConfigValue | None:
    """As in HTK, a line for one of the modules that read the setting wins over a plain one, wherever each stands."""
    keys = [*(f"{module}: {name}" for module in modules), name]
    return next((config[key] for key in keys if key in config), None)


def as_boolean(name: str, value: ConfigValue) -> bool:
    """HTK's T, TRUE, F or FALSE, in any case. `name` is the setting's, for the error."""
    if value.text.upper() not in ("T", "TRUE", "F", "FALSE"):
        raise SyllakitError(f"{value.place}: {name} cannot be '{value.text}'; give T or F")
    return value.text.upper().startswith("T")


def as_number(text: str) -> float:
    """HTK reads whole numbers as C does: 010 is eight, and 0x10 is sixteen."""
    if re.fullmatch(r"0[0-7]{1,16}", text):
        return int(text, 8)
    if re.fullmatch(r"0[xX][0-9a-fA-F]{1,16}", text):
        return int(text, 16)
    return float(text)


def write_config(path: Path, settings: Mapping[str, str]) -> None:
    """A `NAME = value` line for each, quoted where HTK needs that."""
    write_lines(path, (f"{name} = {quote(text, always='#' in text)}" for name, text in settings.items()))
