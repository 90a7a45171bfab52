"""Keeping the memory of short-lived arrays, which glibc would hand back to the system after each recording.

This changes the whole process, so commands and their jobs ask for it. A program that imports syllakit is left alone.
"""

import ctypes
from contextlib import suppress
from functools import cache

_M_TRIM_THRESHOLD = -1
_M_MMAP_THRESHOLD = -3
_LARGEST_KEPT = 32 << 20


@cache
def keep_freed_memory() -> None:
    """See mallopt(3). Otherwise page faults take a fifth of the front end's time. Other C libraries are left alone."""
    with suppress(OSError, AttributeError, TypeError):
        mallopt = ctypes.CDLL(None).mallopt
        mallopt(_M_MMAP_THRESHOLD, _LARGEST_KEPT)
        mallopt(_M_TRIM_THRESHOLD, 2 * _LARGEST_KEPT)
