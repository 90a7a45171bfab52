"""The ready models, which go by their bare names: those in syllakit itself, and those of installed packages.

A package declares an entry point of the group `syllakit.models`, with the model's name and the top-level folder
that holds its files. That folder is looked up and never imported, so none of the package's code runs.
"""

from importlib.machinery import PathFinder
from pathlib import Path

from syllakit.errors import SyllakitError

_GROUP = "syllakit.models"
_BUILT_IN = Path(__file__).parents[2] / "models"
_SEPARATE = {"tamil"}  # They are in the repository's models/, under licences of their own.


def find_ready_model(name: str) -> Path | None:
    if (_BUILT_IN / name).is_dir():
        return _BUILT_IN / name
    from importlib.metadata import entry_points  # It is slow to import.

    for entry in entry_points(group=_GROUP, name=name):
        found = PathFinder.find_spec(entry.value) if entry.value.isidentifier() else None
        if found and found.submodule_search_locations:
            return Path(next(iter(found.submodule_search_locations)))
    if name in _SEPARATE:
        command = f"pip install . ./models/{name}"
        raise SyllakitError(
            f"the ready model `{name}` is a package of its own; in a clone of syllakit, run `{command}`"
        )
    return None
