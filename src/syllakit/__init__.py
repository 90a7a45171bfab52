"""Syllable-based speech recognition over HTK formats.

    >>> model = syllakit.load_model("mandarin")
    >>> model.spot("talk.mp3", ["台积电"]).hits

The public interface is the command line and the names in `__all__`. Every submodule is private.
"""

import importlib as _importlib
import typing as _typing
from pathlib import Path as _Path

from syllakit.errors import SyllakitError

if _typing.TYPE_CHECKING:
    from syllakit.api.htk_files import Features, read_features, read_mlf, write_features, write_mlf
    from syllakit.api.model import Model, load_model
    from syllakit.tasks.common.results import Alignment, Alternative, Doubt, Interval, ScoredInterval, Transcript
    from syllakit.tasks.spotting.lists import Keyword
    from syllakit.tasks.spotting.results import Candidate, Spotting, Syllable
    from syllakit.tasks.spotting.stream import Stream

__all__ = [
    "Alignment", "Alternative", "Candidate", "Doubt", "Features", "Interval", "Keyword", "Model", "ScoredInterval",
    "Spotting", "Stream", "Syllable", "SyllakitError", "Transcript", "__version__", "load_model", "read_features",
    "read_mlf", "write_features", "write_mlf",
]  # fmt: skip
__version__ = "0.6.0"

# They are imported on first use, which keeps `syllakit --help` quick.
_HOMES = ("tasks.common.results", "tasks.spotting.results", "api.htk_files", "api.model")

# A wheel holds conf/, local/, recipes/, steps/ and utils/ in here; a checkout has them at its root.
_ROOT = _Path(__file__).parent
if not (_ROOT / "recipes").is_dir():
    _ROOT = _ROOT.parent.parent
    __path__.append(str(_ROOT))

if not _typing.TYPE_CHECKING:  # A type checker must still catch a misspelt name.

    def __getattr__(name: str) -> object:
        for home in _HOMES if name in __all__ else ():
            if hasattr(module := _importlib.import_module(f"syllakit.{home}"), name):
                return getattr(module, name)
        raise AttributeError(f"module 'syllakit' has no attribute '{name}'")


def __dir__() -> list[str]:
    return __all__
