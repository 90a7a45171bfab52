"""What a stage is made from, and whether that has changed since it finished.

A signature's keys are worded for the message that says what changed, and the ledger stores them so:
  the setting KEY       its value
  the content of KEY    a digest of each file or folder that the setting names
  FOLDER/               a digest of what the stages wrote in a folder that this one needs
"""

from syllakit.base.io.settings import Settings, flatten
from syllakit.recipes._runner.config import named_paths
from syllakit.recipes._runner.defaults import Defaults
from syllakit.recipes._runner.ledger import Ledger, Record, Signature, State
from syllakit.recipes._runner.stages import Recipe, Stage

_SETTING = "the setting "
_NAMED_CHANGES = 2


def signature_of(stage: Stage, recipe: Recipe, ledger: Ledger) -> Signature:
    settings = _settings_of(stage, recipe)
    contents: dict[str, list[str]] = {}
    for key, path in named_paths(settings):
        contents.setdefault(f"the content of {key}", []).append(ledger.digest_of_given(path))
        if key != "corpus":  # Elsewhere only the content counts, so that an installation can move.
            settings[key] = None
    signature = {_SETTING + key: value for key, value in settings.items()} | contents | made_inputs(stage, ledger)
    if recipe.allow_commands and "data" in stage.makes:
        signature["--allow-commands"] = True
    return signature


def _settings_of(stage: Stage, recipe: Recipe) -> Settings:
    settings = {}
    for key, value in flatten(recipe.config).items():
        section = key.partition(".")[0]
        if key in stage.settings or section in stage.settings:
            settings[key] = value
    return settings


def made_inputs(stage: Stage, ledger: Ledger) -> Signature:
    """The part of a stage's signature that other stages made."""
    return {input_name(folder): ledger.digest_of_made(folder) for folder in stage.needs}


def input_name(folder: str) -> str:
    return f"{folder}/"


def input_folders(signature: Signature) -> list[str]:
    return [name.removesuffix("/") for name in signature if name.endswith("/")]


def why_run(stage: Stage, signature: Signature, ledger: Ledger, defaults: Defaults) -> str | None:
    """None if it is up to date."""
    record = ledger.record(stage.name)
    if record.state is State.NEW:
        return "new"
    if record.state is State.BEGUN:
        return "it did not finish"
    changed = _changes(signature, record, defaults)
    if changed:
        more = " and more" if len(changed) > _NAMED_CHANGES else ""
        return f"{' and '.join(changed[:_NAMED_CHANGES])}{more} changed"
    missing = ledger.missing_output(stage.name)
    return f"{missing} is missing" if missing else None


def _changes(signature: Signature, record: Record, defaults: Defaults) -> list[str]:
    """An upgrade alone changes nothing, though it brings new settings and replaces some defaults."""
    excused = {_SETTING + key for key in former_defaults_in(record, signature, defaults)}
    for key, default in defaults.values.items():
        if _SETTING + key not in record.signature and signature.get(_SETTING + key) == default:
            excused.add(_SETTING + key)
    names = [name for name in signature | record.signature if name not in excused]
    return [name for name in names if signature.get(name) != record.signature.get(name)]


def former_defaults_in(record: Record, signature: Signature, defaults: Defaults) -> list[str]:
    """The settings that a stage of an earlier release left at its default, as this run leaves them at another."""
    if record.release:
        return []
    return [
        key
        for key, former, present in defaults.replaced
        if record.signature.get(_SETTING + key) == former and signature.get(_SETTING + key) == present
    ]
