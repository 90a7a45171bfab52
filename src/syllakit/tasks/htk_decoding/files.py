"""Finding the files of a model that HTK trained, where the usual recipes and aligners keep them."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from syllakit.errors import bad_file


class HtkFiles(NamedTuple):
    definitions: list[Path]  # In the order of reading.
    model_list: Path | None
    dictionary: Path
    configs: list[Path]


def find_htk_files(
    model: Path, macros: Sequence[Path], model_list: Path | None, dictionary: Path | None, configs: Sequence[Path]
) -> HtkFiles:
    """What is not given is looked for beside the definitions. Models may share a dictionary in the folder above."""
    if model.suffix.lower() == ".zip":
        raise bad_file(model, "is an archive; unpack it, and give the folder that holds hmmdefs")
    definitions = model / "hmmdefs" if model.is_dir() else model
    if not definitions.exists():
        raise bad_file(definitions, "no such file; check the path")
    folder = Path(os.path.abspath(definitions.parent))  # noqa: PTH100  Path.resolve would follow links.

    def first(*names: str) -> list[Path]:
        paths = [definitions.parent / name for name in names]
        return [path for path in paths if path.is_file() and not path.samefile(definitions)][:1]

    own_name = f"{folder.name}.dict"
    dictionaries = [dictionary] if dictionary else first("dict", own_name, f"../{own_name}", "../dict")
    if not dictionaries:
        raise bad_file(definitions, "has no dict beside it; name the dictionary with --dict")
    return HtkFiles(
        [*(macros or first("macros")), definitions],
        model_list or next(iter(first("hmmlist", "tiedlist")), None),
        dictionaries[0],
        list(configs or first("features.cfg", "config", "config.yaml")),
    )
