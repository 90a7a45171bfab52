"""YAML settings, checked against the defaults that they override."""

import copy
import math
from pathlib import Path
from typing import Any

import yaml

from syllakit.base.io.files import write_text
from syllakit.base.io.text import read_text
from syllakit.errors import SyllakitError, bad_file, place, suggest

Settings = dict[str, Any]
MAX_NESTING = 20


def read_yaml(path: Path) -> Settings:
    """A file of `key: value` lines, which may be empty. Aliases, tags and deep nesting are refused."""
    content = _parse(read_text(path), path)
    if not isinstance(content, dict | None):
        raise bad_file(path, "must hold `key: value` lines", 1)
    return content or {}


def write_yaml(path: Path, content: Settings) -> None:
    """With the keys in their own order, and letters unescaped."""
    write_text(path, yaml.safe_dump(content, allow_unicode=True, sort_keys=False))


def _parse(text: str, source: Path | str, *, as_text: bool = False) -> Any:
    try:
        depth = 0
        for event in yaml.parse(text):
            if isinstance(event, yaml.CollectionStartEvent):
                depth += 1
            elif isinstance(event, yaml.CollectionEndEvent):
                depth -= 1
            if depth > MAX_NESTING or isinstance(event, yaml.AliasEvent):
                raise bad_file(source, f"uses an alias or over {MAX_NESTING} levels; write the values plainly")
        return yaml.load(text, yaml.BaseLoader) if as_text else yaml.safe_load(text)
    except (yaml.YAMLError, ValueError) as error:
        mark = getattr(error, "problem_mark", None)
        problem = f"is not valid YAML ({getattr(error, 'problem', error)}); check its indents and colons"
        raise bad_file(source, problem, mark.line + 1 if mark else None) from None


def flatten(settings: Settings, prefix: str = "") -> Settings:
    """Nested sections as one level of dotted keys."""
    flat: Settings = {}
    for key, value in settings.items():
        flat |= flatten(value, f"{prefix}{key}.") if isinstance(value, dict) else {f"{prefix}{key}": value}
    return flat


def checked(defaults: Settings, values: Settings, source: str) -> Settings:
    """The defaults, overridden by values that must be among them and of their types."""
    settings = copy.deepcopy(defaults)
    for key, value in flatten(values).items():
        _override(settings, key, value, source)
    return settings


def override_from_file(settings: Settings, path: Path) -> None:
    """Change `settings` in place. An unknown key or a value of the wrong type is refused with its line."""
    lines = [line.strip() for line in read_text(path).split("\n")]
    values = flatten(read_yaml(path))
    known = flatten(settings)
    written = flatten(_parse(read_text(path), path, as_text=True)) if values else {}
    for key, value in values.items():
        if value is None and isinstance(settings.get(key), dict):
            continue  # A section whose lines are all commented out.
        opening = key.rpartition(".")[2] + ":"
        line = next((number for number, text in enumerate(lines, 1) if text.startswith(opening)), None)
        if value is not None and _is_text(known.get(key)):
            value = written.get(key, value)
        _override(settings, key, value, place(path, line))


def read_section(path: Path | None, name: str, kind: Any) -> Any:
    """A named tuple of options, with those that one section of the file gives."""
    given = read_yaml(path).get(name, {}) if path else {}
    return kind(**checked(kind()._asdict(), given, str(path)))


def override_from_assignment(settings: Settings, assignment: str) -> None:
    """Change `settings` in place, by a `section.key=value` of --set."""
    key, equals, text = (part.strip() for part in assignment.partition("="))
    source = f"--set {assignment}"
    if not equals:
        raise SyllakitError(f"{source}: write it as key=value")
    default = flatten(settings).get(key)
    value = text if isinstance(default, str) else _parse(text, source, as_text=_is_text(default))
    _override(settings, key, value, source)


def _is_text(default: Any) -> bool:
    """Such a setting keeps what was typed: YAML would make numbers of the speakers 007 and 1e5."""
    return isinstance(default, str) or (isinstance(default, list) and all(isinstance(each, str) for each in default))


def _override(settings: Settings, key: str, value: Any, source: str) -> None:
    known = flatten(settings)
    if key not in known:
        raise SyllakitError(f"{source}: unknown setting '{key}'; {suggest(key, known)}")
    *sections, name = key.split(".")
    for section in sections:
        settings = settings[section]
    try:
        settings[name] = _like(known[key], value)
    except ValueError:
        raise SyllakitError(f"{source}: '{key}' cannot be {value!r}; give a value like {known[key]!r}") from None


def _like(default: Any, value: Any) -> Any:
    """`value` in the type of `default`. Whole numbers are counts, so they cannot be negative."""
    if isinstance(default, list):
        if not isinstance(value, list):
            value = [] if value is None else [value]
        if default and not value:
            raise ValueError
        example = default[0] if default else ""
        return [_like(example, item) for item in value]
    if isinstance(value, list | dict):
        raise ValueError
    if isinstance(default, str):
        return "" if value is None else str(value)
    if isinstance(default, float) and not isinstance(value, bool | None):
        if math.isnan(float(value)):
            raise ValueError
        return float(value)
    if type(default) is int and isinstance(value, str):
        value = int(value)
    if type(value) is not type(default) or value < 0:
        raise ValueError
    return value
