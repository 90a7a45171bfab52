"""Keeping the memory of short-lived arrays, which glibc would hand back to the system after each recording."""

import numpy as np

_LARGEST_KEPT = 16 << 20


def keep_freed_memory() -> None:
    """Once glibc has freed a block, it reuses those of up to that size (mallopt(3), M_MMAP_THRESHOLD).

    Otherwise page faults take a fifth of the front end's time. With another allocator this does nothing.
    """
    np.empty(_LARGEST_KEPT, np.uint8)
