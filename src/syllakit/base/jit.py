"""The one way in which kernels are compiled: on first use, with their machine code kept on disk.

It is kept beside the source, or in the user's cache folder if that is read-only, or under NUMBA_CACHE_DIR.

A first run waits for the compiler, so write kernels that compile quickly. Let the caller make the arrays. Use no
lists, sorts or array expressions. Above all, assign no array to a slice: its error message takes seconds to compile.
"""

import logging
import multiprocessing
import sys
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import cache, cached_property
from pathlib import Path
from typing import Any, TypeVar

import numba
from llvmlite import binding
from numba.core.caching import FunctionCache
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher
from numba.core.runtime import _nrt_python, rtsys

from syllakit.base.io.files import file_stamp

_MAX_WAIT_SECONDS = 30  # For another process that is compiling the same kernel.

Function = TypeVar("Function", bound=Callable[..., Any])

log = logging.getLogger(__name__)
_kernels: list["_Kernel"] = []  # All that have been imported.
_compiled: list["_Cache"] = []  # Of those that this process has had to compile.


def kernel(function: Function) -> Function:
    return _compile(function)


def lean_kernel(function: Function) -> Function:
    """A kernel that makes no array. It counts no references, so it is quicker to compile and to call."""
    return _compile(function, _nrt=False)


def vector_kernel(function: Function) -> Function:
    """A kernel whose sums may be reordered to use SIMD. It must see finite numbers only."""
    return _compile(function, fastmath=True)


def announce_first_run() -> None:
    """For a process that leaves its work to jobs: say that they will compile, if no kernel is on disk yet."""
    if _kernels and not any(each.disk_cache and each.disk_cache.has_code() for each in _kernels):
        _announce()


def _compile(function: Function, **options: Any) -> Function:
    options |= {"nopython": True, "nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    compiled: Any = _Kernel(function, targetoptions=options)
    _kernels.append(compiled)
    return compiled


class _Kernel(CPUDispatcher):
    @cached_property
    def _numba_type_(self) -> Any:
        """What another kernel calls: a twin without the wrapper for Python, which is often the larger part."""
        self._twin = CPUDispatcher(self.py_func, targetoptions=self.targetoptions | {"no_cpython_wrapper": True})
        return numba.types.Dispatcher(self._twin)

    @cached_property
    def disk_cache(self) -> "_Cache | None":
        try:
            return _Cache(self.py_func, is_lean=not self.targetoptions.get("_nrt", True))
        except RuntimeError:  # Nowhere to keep it: compile in each process.
            return None

    def compile(self, signature: Any) -> Any:
        with global_compiler_lock, ExitStack() as until_compiled:
            if self.disk_cache:
                self.disk_cache.until_compiled = until_compiled
                self._cache = self.disk_cache
            return super().compile(signature)


class _Cache(FunctionCache):
    until_compiled: ExitStack  # Holds the lock by which one job compiles a kernel, and the others wait and load it.

    def __init__(self, function: Callable[..., Any], *, is_lean: bool) -> None:
        super().__init__(function)
        self._is_lean = is_lean

    def load_overload(self, signature: Any, context: Any) -> Any:
        """numba's own would first load its whole compiler and SciPy, which takes half of a short command's time."""
        if self._is_lean:
            _name_runtime_functions()
        else:
            rtsys.initialize(context)
        with self._guard_against_spurious_io_errors():
            if loaded := self._load_overload(signature, context):
                return loaded
            if _compiled:  # One kernel alone is no wait to speak of.
                _announce()
            _compiled.append(self)
            self._lock()
            return self._load_overload(signature, context)

    def has_code(self) -> bool:
        return bool(self._cache_file._load_index())

    def _lock(self) -> None:
        import filelock  # Only a first run needs it.

        path = Path(self.cache_path, f"{self._impl.filename_base}.lock")
        with suppress(OSError, NotImplementedError):  # Without the lock, the kernel is merely compiled twice.
            self.until_compiled.enter_context(filelock.FileLock(path, timeout=_MAX_WAIT_SECONDS))

    def _index_key(self, signature: Any, codegen: Any) -> Any:
        """numba watches only a kernel's own file, but compiles into it those that it calls."""
        return super()._index_key(signature, codegen), _stamps_of_imports(self._py_func.__module__)


@cache
def _name_runtime_functions() -> None:
    """The part of `rtsys.initialize` that compiles nothing. A kernel that a lean one calls may need these."""
    for name, address in _nrt_python.c_helpers.items():
        binding.add_symbol(name if name.startswith("_") else f"NRT_{name}", address)


@cache
def _announce() -> None:
    if not multiprocessing.parent_process():
        log.info("compiling for this processor; this takes some seconds, the first time only")


@cache
def _stamps_of_imports(module: str) -> tuple[str, ...]:
    homes = {str(getattr(each, "__module__", "")) for each in vars(sys.modules[module]).values()}
    return tuple(file_stamp(sys.modules[home].__file__ or "") for home in sorted(homes) if home.startswith("syllakit."))
