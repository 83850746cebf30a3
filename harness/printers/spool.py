"""Keeps a long job's pages on disk, so that a list of them takes next to no memory."""

import pickle
import tempfile
import threading
import weakref
import zlib
from collections.abc import Callable
from typing import IO, Any

import numpy as np

from inkproof.harness.errors import BenchError
from inkproof.harness.page import Page, Pixels

_PAGES_IN_MEMORY = 2

Recipe = Callable[[], Pixels]
"""Draws a page. It must be fit to pickle, and is much smaller than its pixels."""


class Spool:
    """One job's pages. Its file has no name, and goes with the last of them."""

    def __init__(self) -> None:
        self.last_drawn: Pixels | None = None
        """Kept, so that a caller who asks for one page again and again has it drawn once."""
        self._count = 0
        self._file: IO[bytes] | None = None
        self._lock = threading.Lock()

    def add(self, recipe: Recipe, dpi: tuple[float, float]) -> Page:
        self._count += 1
        if self._count <= _PAGES_IN_MEMORY:
            return Page(recipe(), dpi)
        data = zlib.compress(pickle.dumps(recipe), 1)
        try:
            with self._lock:
                if self._file is None:
                    self._file = tempfile.TemporaryFile(prefix="inkproof-")  # noqa: SIM115
                    weakref.finalize(self, self._file.close)
                start = self._file.seek(0, 2)
                self._file.write(data)
                self._file.flush()
        except OSError as error:
            raise BenchError(
                f"page {self._count} cannot be kept in {tempfile.gettempdir()}: {error.strerror}"
            ) from None
        return _SpooledPage.of(_Slot(self, start, len(data)), dpi)

    def recipe(self, start: int, size: int) -> Recipe:
        assert self._file is not None
        with self._lock:
            self._file.seek(start)
            data = self._file.read(size)
        recipe: Recipe = pickle.loads(zlib.decompress(data))
        return recipe


class _Slot:
    """A page's place in the spool. Pixels that a caller has written on stay in memory."""

    def __init__(self, spool: Spool, start: int, size: int) -> None:
        self._spool, self._start, self._size = spool, start, size
        self._lent: Callable[[], Pixels | None] = lambda: None
        self._altered: Pixels | None = None

    def pixels(self) -> Pixels:
        pixels = self._lent()
        if pixels is None and self._altered is not None:
            return self._altered
        if pixels is None:
            self._spool.last_drawn = None
            drawn = np.ascontiguousarray(self._spool.recipe(self._start, self._size)())
            # Every view of `flat` keeps it alive, so its end is the end of all use of the pixels.
            flat = np.frombuffer(drawn.data, np.uint8)
            ending = weakref.finalize(flat, _keep, weakref.ref(self), drawn, zlib.crc32(drawn.data))
            ending.atexit = False
            pixels = flat.reshape(drawn.shape)
            alive, shape = weakref.ref(flat), drawn.shape
            self._lent = lambda: None if (held := alive()) is None else held.reshape(shape)
        self._spool.last_drawn = pixels
        return pixels


def _keep(slot: "weakref.ref[_Slot]", drawn: Pixels, checksum: int) -> None:
    if (owner := slot()) and zlib.crc32(drawn.data) != checksum:
        owner._altered = drawn


class _SpooledPage(Page):
    """Drawn when its pixels are asked for."""

    _slot: _Slot

    @classmethod
    def of(cls, slot: _Slot, dpi: tuple[float, float]) -> Page:
        page = cls.__new__(cls)
        vars(page).update(_slot=slot, dpi=dpi)
        return page

    def __getattr__(self, name: str) -> Pixels:
        if name != "pixels":
            raise AttributeError(name)
        return self._slot.pixels()

    def __reduce__(self) -> tuple[Any, ...]:
        return Page, (self.pixels, self.dpi)
