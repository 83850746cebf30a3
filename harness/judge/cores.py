"""Shares work among the processor's cores. OpenCV, NumPy and Pillow all work outside the GIL."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

_Item = TypeVar("_Item")
_First = TypeVar("_First")
_Second = TypeVar("_Second")

CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def each(work: Callable[[_Item], None], items: Sequence[_Item]) -> None:
    """On this thread and one more. Each holds its own planes, so more would cost much memory."""
    both(lambda: [*map(work, items[::2])], lambda: [*map(work, items[1::2])])


def both(first: Callable[[], _First], second: Callable[[], _Second]) -> tuple[_First, _Second]:
    """If both fail, the error is the first one's."""
    with ThreadPoolExecutor(1) as pool:
        other = pool.submit(second)
        return first(), other.result()
