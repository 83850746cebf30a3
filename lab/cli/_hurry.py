"""Spares a command that judges one page, and then ends, the housekeeping of a long process."""

import atexit
import ctypes
import gc
from collections.abc import Iterator
from contextlib import contextmanager

# glibc's M_TRIM_THRESHOLD, M_MMAP_THRESHOLD and M_ARENA_MAX. As it comes, it hands each large plane
# back to the system and faults the next one in page by page, and each thread has a heap of its own.
_ALLOCATOR = (-1, 200 << 20), (-3, 12 << 20), (-8, 1)


@contextmanager
def in_a_hurry() -> Iterator[None]:
    """Planes hold no cycles, and the libraries' objects take long to search for them."""
    if mallopt := getattr(ctypes.CDLL(None), "mallopt", None):
        for setting, value in _ALLOCATOR:
            mallopt(setting, value)
    atexit.register(gc.freeze)
    collecting = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if collecting:
            gc.enable()
