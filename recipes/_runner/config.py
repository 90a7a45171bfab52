"""A run's settings: conf/<recipe>.yaml, then --config, then --set and the flags."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from syllakit import _ROOT
from syllakit.acoustics.model.folder import SETTINGS, ModelFolder, find_model
from syllakit.acoustics.model.scorers import NETWORK
from syllakit.acoustics.neural.encoder import COPY
from syllakit.base.io.settings import Settings, flatten, override_from_assignment, override_from_file, read_yaml
from syllakit.errors import SyllakitError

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
    "encoder",
}


def load_config(recipe: str, config: Path | None, assignments: Sequence[str], flags: Settings) -> Settings:
    """A relative path counts from the file that holds it, or on the command line from the current folder."""
    settings = default_settings(recipe)
    for key in {"corpus", "text"} & settings.keys():  # A user may have written one name there.
        settings[key] = [settings[key]] if isinstance(settings[key], str) and settings[key] else settings[key] or []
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
    if settings.get("init"):
        first = ModelFolder([Path(settings["init"])]).for_network()
        settings["neural"] = settings["neural"] or bool(first.find(NETWORK))
        settings["encoder"] = settings["encoder"] or str(first.find(COPY) or "")
    if settings.get("encoder"):
        settings["neural"] = True
    return settings


def default_settings(recipe: str) -> Settings:
    return read_yaml(_ROOT / "conf" / f"{recipe}.yaml")


def named_paths(settings: Settings) -> Iterator[tuple[str, Path]]:
    for key, value in flatten(settings).items():
        if key.rpartition(".")[2] in _PATH_KEYS:
            yield from ((key, Path(name)) for name in (value if isinstance(value, list) else [value]) if name)


def _anchor(settings: Settings, base: Path) -> None:
    def anchored(name: str) -> str:
        return str((base / Path(name).expanduser()).resolve()) if name else ""

    if settings.get("init") and not (base / settings["init"] / SETTINGS).exists():
        settings["init"] = str(find_model(settings["init"]))  # It may be the name of a ready model.
    for key, value in settings.items():
        if isinstance(value, dict):
            _anchor(value, base)
        elif key in _PATH_KEYS:
            settings[key] = list(map(anchored, value)) if isinstance(value, list) else anchored(value)
