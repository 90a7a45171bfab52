"""HTK configuration files: `[MODULE:] NAME = value`."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from syllakit.errors import bad_file, place
from syllakit.htk.strings import quote, split_fields
from syllakit.io.files import write_lines
from syllakit.io.text import read_lines

_SETTING = re.compile(r"""(?:(\w+)\s*:\s*)?(\w+)\s*=\s*("(?:\\.|[^"\\])*"|'[^']*'|[^\s#]+)\s*(?:#.*)?""")
_INCLUDE = re.compile(r'#\s*include\s+"(.+)"')
_MAX_INCLUDE_DEPTH = 15


class ConfigValue(NamedTuple):
    text: str
    module: str
    place: str  # File and line, for messages.


def read_config(path: Path, _depth: int = 0) -> dict[str, ConfigValue]:
    """The settings by name in upper case. A later line overrides an earlier one."""
    settings: dict[str, ConfigValue] = {}
    for number, line in read_lines(path):
        if included := _INCLUDE.fullmatch(line):
            if _depth == _MAX_INCLUDE_DEPTH:
                raise bad_file(path, "includes itself; remove the #include", number)
            settings |= read_config(path.parent / included[1], _depth + 1)
        elif found := _SETTING.fullmatch(line):
            text = split_fields(found[3], path, number)[0]
            settings[found[2].upper()] = ConfigValue(text, (found[1] or "").upper(), place(path, number))
        elif not line.startswith("#"):
            raise bad_file(path, f"cannot read '{line[:60]}'; write it as NAME = value", number)
    return settings


def flatten_config(path: Path) -> dict[str, str]:
    """A config with its includes read in, ready to be written somewhere else."""
    return {f"{value.module}: {name}".lstrip(": "): value.text for name, value in read_config(path).items()}


def write_config(path: Path, settings: Mapping[str, str]) -> None:
    write_lines(path, (f"{name} = {quote(text, always='#' in text)}" for name, text in settings.items()))
