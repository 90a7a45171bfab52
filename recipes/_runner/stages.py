"""A recipe is a package of stage scripts named `stageNN_name.py`.

A stage has a docstring and `run(recipe)`, which may return figures for results.json. It declares
  NEEDS     the folders of the work directory that it reads
  MAKES     those that it writes
  SETTINGS  the keys or sections of the config that it uses; the files that they name are watched too
  LAYERS    optionally, the folders that it adds to model/
  WITH      optionally, `demo`, or a switch of the config such as `neural` or `tied`: only such a run has the stage
Its optional `check(recipe)` is called before any stage runs.
"""

import importlib
import os
import pkgutil
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from types import ModuleType
from typing import Any

from syllakit.base.io.files import remove_file
from syllakit.base.io.settings import Settings

DEMO = "demo"


@dataclass(frozen=True)
class Recipe:
    """What a stage is told about its run."""

    name: str
    work: Path
    config: Settings
    nj: int
    allow_commands: bool = False  # Never a setting: a config that comes with a corpus must not grant it.
    results: dict[str, Any] = field(default_factory=dict)  # Of the stages before.
    given_keys: frozenset[str] = frozenset()  # Of the settings that the user gave, by --config, --set or a flag.
    earlier_outputs: Sequence[str] = ()  # What the running stage wrote when it last finished.

    def __truediv__(self, name: str) -> Path:
        return self.work / name

    @property
    def max_seconds(self) -> float:
        """A longer utterance is skipped."""
        return self.config["features"]["max_seconds"]

    @property
    def is_demo(self) -> bool:
        return not self.config["corpus"]

    @property
    def corpora(self) -> list[Path]:
        return self.files("corpus") or [self.work / DEMO]

    def file(self, key: str) -> Path | None:
        """The file that a top-level setting names, if any."""
        return Path(self.config[key]) if self.config[key] else None

    def files(self, key: str) -> list[Path]:
        return [Path(name) for name in self.config[key]]

    def layers(self, *names: str) -> list[Path]:
        """Folders of the work directory, such as those that make up a model."""
        return [self.work / name for name in names]

    def folders(self, split: str, *names: str) -> list[Path]:
        """One split's part of several folders under exp/."""
        return [self.work / "exp" / name / split for name in names]

    def clear(self, folder: str) -> None:
        """Remove what the running stage wrote in a folder when it last finished. The user's own files there stay."""
        for name in self.earlier_outputs:
            if name.startswith(f"{folder}/"):
                remove_file(self.work / name)
        for parent, _, _ in os.walk(self.work / folder, topdown=False):
            with suppress(OSError):  # It is not empty.
                Path(parent).rmdir()


@dataclass(frozen=True)
class Stage:
    number: int
    name: str
    summary: str
    run: Callable[[Recipe], dict[str, Any] | None]
    needs: Sequence[str]
    makes: Sequence[str]
    settings: Sequence[str]
    layers: Sequence[str] = ()
    only_with: str = ""
    check: Callable[[Recipe], None] | None = None

    def is_wanted(self, recipe: Recipe) -> bool:
        if self.only_with == DEMO:
            return recipe.is_demo
        return not self.only_with or recipe.config[self.only_with]

    def __str__(self) -> str:
        return f"stage {self.number} ({self.name})"


def find_stages(recipe: str) -> list[Stage]:
    package = importlib.import_module(f"syllakit.recipes.{recipe}")
    stages = []
    for name in sorted(module.name for module in pkgutil.iter_modules(package.__path__)):
        if found := re.fullmatch(r"stage(\d+)_(\w+)", name):
            script = importlib.import_module(f"{package.__name__}.{name}")
            stages.append(_stage_of(script, number=int(found[1]), name=found[2]))
    return stages


def _stage_of(script: ModuleType, number: int, name: str) -> Stage:
    return Stage(
        number=number,
        name=name,
        summary=(script.__doc__ or "").partition("\n")[0],
        run=script.run,
        needs=script.NEEDS,
        makes=script.MAKES,
        settings=script.SETTINGS,
        layers=getattr(script, "LAYERS", ()),
        only_with=getattr(script, "WITH", ""),
        check=getattr(script, "check", None),
    )
