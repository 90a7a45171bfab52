"""Syllable-based speech recognition over HTK formats.

The public interface is the command line and the names in `__all__`. Every submodule is private.
"""

from pathlib import Path as _Path

from syllakit.errors import SyllakitError

__all__ = ["SyllakitError", "__version__"]
__version__ = "0.1.0"

# A wheel holds conf/, local/, recipes/, steps/ and utils/ in here; a checkout has them at its root.
_ROOT = _Path(__file__).parent
if not (_ROOT / "recipes").is_dir():
    _ROOT = _ROOT.parent.parent
    __path__.append(str(_ROOT))
