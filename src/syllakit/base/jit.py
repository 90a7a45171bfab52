"""The one way in which kernels are compiled: on first use, with their machine code kept on disk.

It is kept beside the source, or in the user's cache folder if that is read-only, or under NUMBA_CACHE_DIR.
"""

import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import Any, TypeVar

import numba
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys

from syllakit.base.io.files import file_stamp

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    return _compile(function)


def lean_kernel(function: Function) -> Function:
    """A kernel that makes no array. It counts no references to those that it is given, which makes a call cheap."""
    return _compile(function, _nrt=False)


def vector_kernel(function: Function) -> Function:
    """A kernel whose sums may be reordered to use SIMD. It must see finite numbers only."""
    return _compile(function, fastmath=True)


def _compile(function: Function, **options: Any) -> Function:
    compiled = numba.njit(nogil=True, error_model="numpy", **options)(function)
    with suppress(RuntimeError):  # Nowhere to keep the cache: compile in each process.
        compiled._cache = _Cache(function)
    return compiled


class _Cache(FunctionCache):
    def load_overload(self, signature: Any, context: Any) -> Any:
        """numba's own would first load its whole compiler and SciPy, which takes half of a short command's time."""
        rtsys.initialize(context)
        with self._guard_against_spurious_io_errors():
            return self._load_overload(signature, context)

    def _index_key(self, signature: Any, codegen: Any) -> Any:
        """numba watches only a kernel's own file, but compiles into it those that it calls."""
        return super()._index_key(signature, codegen), _stamps_of_imports(self._py_func.__module__)


@cache
def _stamps_of_imports(module: str) -> tuple[str, ...]:
    homes = {str(getattr(each, "__module__", "")) for each in vars(sys.modules[module]).values()}
    return tuple(file_stamp(sys.modules[home].__file__ or "") for home in sorted(homes) if home.startswith("syllakit."))
