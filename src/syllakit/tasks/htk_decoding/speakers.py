"""Finding the transform of a file's speaker, as HVite does with -J and -h."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from syllakit.base.htk.mmf_tokens import Tokens
from syllakit.base.htk.transforms import Macros, Transform, TransformParser
from syllakit.errors import SyllakitError, bad_file
from syllakit.signal.features.options import FeatureConfig

_WILDCARDS = {"*": ".*", "?": ".", "%": "(.)"}


class SpeakerOptions(NamedTuple):
    folders: Sequence[Path]
    extension: str | None = None
    mask: str | None = None  # Its % signs pick the speaker's name out of a file's.


class SpeakerTransforms:
    """`macros` are those that came with the model. Any other is in a file of its name, in one of the folders."""

    def __init__(self, options: SpeakerOptions, macros: Macros, config: FeatureConfig) -> None:
        for folder in options.folders:
            if not folder.is_dir():
                raise bad_file(folder, "is not a folder; give -J the folder that holds the transforms")
        configured = config.find("INXFORMMASK")
        self._mask = options.mask or (configured.text if configured else "")
        if "%" not in self._mask:
            raise SyllakitError("transforms need a mask whose % signs name the speaker, such as --mask '*/%%%%_*'")
        self._options = options
        self._pattern = re.compile("".join(_WILDCARDS.get(each) or re.escape(each) for each in self._mask), re.DOTALL)
        self._macros = dict(macros)
        self._opened: set[Path] = set()

    def name_for(self, file: Path) -> str:
        # A Path drops the ./ that a mask such as */%%%_* may count on.
        found = self._pattern.fullmatch(str(file)) or self._pattern.fullmatch(f"./{file}")
        if not found:
            raise bad_file(file, f"does not match the mask {self._mask}; change --mask, or the file's name")
        speaker = "".join(found.groups())
        return f"{speaker}.{self._options.extension}" if self._options.extension else speaker

    def transform(self, name: str) -> Transform:
        if found := self._find("~a", name):
            return found
        folders = ", ".join(map(str, self._options.folders)) or "the files of -H"
        raise SyllakitError(f"its speaker's transform {name} is not in {folders}; check --mask, and -J's extension")

    def _find(self, macro: str, name: str) -> Any:
        paths = [folder / name for folder in self._options.folders if (folder / name).is_file()]
        if (macro, name) in self._macros or not paths:
            return self._macros.get((macro, name))
        if paths[0] in self._opened:
            raise bad_file(paths[0], "is its own parent; estimate it again, with another extension than its parent's")
        self._opened.add(paths[0])
        try:
            TransformParser(Tokens(paths[0]), self._macros, self._find).read_all((macro, name))
        finally:
            self._opened.remove(paths[0])
        if (macro, name) not in self._macros:
            raise bad_file(paths[0], f'does not define {macro} "{name}"; give the file and its macro the same name')
        return self._macros[macro, name]
