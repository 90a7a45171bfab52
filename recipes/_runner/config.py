"""A run's settings: conf/<recipe>.yaml, then --config, then --set and the flags."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from syllakit import _ROOT
from syllakit.acoustics.model.folder import SETTINGS, find_model
from syllakit.base.io.settings import Settings, flatten, override_from_assignment, override_from_file, read_yaml
from syllakit.errors import SyllakitError
from syllakit.recipes._implied import implied_settings

# The settings that name files or folders, by the last part of their key.
_PATH_KEYS = {
    "corpus",
    "keywords",
    "lexicon",
    "phrases",
    "text",
    "inventory",
    "config",
    "second_config",
    "init",
    "noise",
    "questions",
    "encoder",
}


def load_config(recipe: str, config: Path | None, assignments: Sequence[str], flags: Settings) -> Settings:
    """A relative path counts from the file that holds it, or on the command line from the current folder."""
    settings = default_settings(recipe)
    for key in {"corpus", "text"} & settings.keys():  # A user may have written one name there.
        settings[key] = _as_list(settings[key])
    _anchor(settings, _ROOT / "conf")
    if config:
        override_from_file(settings, config)
        _anchor(settings, config.parent)
    for assignment in assignments:
        override_from_assignment(settings, assignment)
    for key, value in flags.items():
        if key not in settings:
            raise SyllakitError(f"{recipe} has no use for --{key.replace('_', '-')}; leave it out")
        settings[key] = value
    _anchor(settings, Path.cwd())
    settings |= implied_settings(settings)
    return settings


def given_keys(config: Path | None, assignments: Sequence[str], flags: Settings) -> frozenset[str]:
    """The keys to which --config, --set and the flags give a value."""
    in_file = flatten(read_yaml(config)) if config else {}
    assigned = [assignment.partition("=")[0].strip() for assignment in assignments]
    return frozenset([*in_file, *assigned, *flags])


def default_settings(recipe: str) -> Settings:
    return read_yaml(_ROOT / "conf" / f"{recipe}.yaml")


def named_paths(settings: Settings) -> Iterator[tuple[str, Path]]:
    """Each file or folder that the settings name, with its dotted key."""
    for key, value in flatten(settings).items():
        if key.rpartition(".")[2] in _PATH_KEYS:
            yield from ((key, Path(name)) for name in _as_list(value) if name)


def _as_list(names: str | list[str] | None) -> list[str]:
    if isinstance(names, list):
        return names
    return [names] if names else []


def _anchor(settings: Settings, base: Path) -> None:
    """Make the paths absolute, in place. A relative one counts from `base`."""

    def anchored(name: str) -> str:
        return str((base / Path(name).expanduser()).resolve()) if name else ""

    if settings.get("init") and not (base / settings["init"] / SETTINGS).exists():
        settings["init"] = str(find_model(settings["init"]))  # It may be the name of a ready model.
    for key, value in settings.items():
        if isinstance(value, dict):
            _anchor(value, base)
        elif key in _PATH_KEYS:
            settings[key] = list(map(anchored, value)) if isinstance(value, list) else anchored(value)
