"""The values that a run has for the settings that its user leaves alone."""

from typing import Any, NamedTuple

from syllakit import _ROOT
from syllakit.base.io.settings import Settings, checked, flatten, read_yaml
from syllakit.recipes._runner.config import default_settings
from syllakit.recipes._runner.stages import Recipe

_DEMOS = _ROOT / "conf/demos.yaml"


class Replaced(NamedTuple):
    """A default that a release up to 0.5.0 had, and the one in its place."""

    key: str
    former: Any
    present: Any


_REPLACED = {
    "mandarin_kws": [Replaced("verification.max_utterances", 300, 200), Replaced("verification.copies", 2, 1)],
    "tamil_lm": [Replaced("demo.utterances", 150, 120)],
    "tamil_phrases": [
        Replaced("demo.rounds", 6, 1),
        Replaced("tree.second_weights", [0.15, 0.0, 0.3, 0.5], [0.15, 0.3, 0.5, 0.0, 1.0]),
        Replaced("segments.miscount_penalties", [-60.0, -30.0, -100.0], [-200.0, -100.0, -400.0]),
    ],
}


class Defaults(NamedTuple):
    values: Settings  # By their dotted keys.
    replaced: list[Replaced]  # Without the keys that the user gave: what is asked for is always done.


def defaults_of(recipe: Recipe) -> Defaults:
    usual = flatten(default_settings(recipe.name))
    lighter = _demo_defaults(recipe)
    replaced = [Replaced(key, usual[key], value) for key, value in lighter.items()]
    for key, former, present in _REPLACED.get(recipe.name, []):
        if key not in recipe.given_keys:
            replaced.append(Replaced(key, former, lighter.get(key, present)))
    return Defaults(usual | lighter, replaced)


def _demo_defaults(recipe: Recipe) -> Settings:
    """What conf/demos.yaml has for the keys that the user of a demo did not give."""
    if not recipe.is_demo:
        return {}
    values = flatten(read_yaml(_DEMOS).get(recipe.name, {}))
    return {key: value for key, value in values.items() if key not in recipe.given_keys}


def with_demo_defaults(recipe: Recipe) -> Settings:
    """The config of the run, lightened if it is a demo."""
    return checked(recipe.config, _demo_defaults(recipe), str(_DEMOS))
