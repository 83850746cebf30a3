"""Bitmaps and pixel maps, unpacked.

NumPy is loaded only when pixels are asked for: it takes longer than most pictures take to play.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from inkproof.harness.errors import InputError
from inkproof.harness.quickdraw.values import BLACK, WHITE, Colour, Rect

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import ArrayLike, NDArray

Palette = tuple[tuple[int, Colour], ...]


@dataclass(frozen=True, slots=True)
class PixMap:
    """`data` holds `row_bytes` for each row, except that 32-bit rows are `planes` planes.

    One bit deep with no palette is the original BitMap, in which 1 is the foreground.
    """

    bounds: Rect
    row_bytes: int
    data: bytes = field(repr=False)
    depth: int = 1
    palette: Palette | None = field(default=None, repr=False)
    planes: int = 1
    resolution: tuple[float, float] = (72.0, 72.0)

    @classmethod
    def of(cls, pixels: ArrayLike) -> PixMap:
        """From rows of truth values (a bitmap), or rows of RGB bytes."""
        import numpy as np

        array = np.asarray(pixels)
        if array.ndim not in (2, 3) or array.shape[2:] not in ((), (3,)) or not array.size:
            raise InputError("pixels must be rows of truth values, or rows of RGB bytes")
        height, width = array.shape[:2]
        bounds = Rect(0, 0, width, height)
        if array.ndim == 3:
            planar = array.astype(np.uint8).transpose(0, 2, 1)
            return cls(bounds, 4 * width, planar.tobytes(), depth=32, planes=3)
        padded = np.pad(array.astype(bool), ((0, 0), (0, -width % 16)))
        return cls(bounds, padded.shape[1] // 8, np.packbits(padded, axis=1).tobytes())

    @property
    def bilevel(self) -> bool:
        """Whether the pixels only choose between the foreground and the background."""
        if self.depth != 1:
            return False
        return self.palette is None or dict(self.palette) == {0: WHITE, 1: BLACK}

    def indices(self) -> NDArray[np.uint8]:
        """The pixel values of a map up to 8 bits deep."""
        import numpy as np

        rows = self._rows()
        if self.depth == 1:
            rows = np.unpackbits(rows, axis=1)
        elif self.depth < 8:
            shifts = np.arange(8 - self.depth, -1, -self.depth, dtype=np.uint8)
            values = rows[:, :, None] >> shifts & (1 << self.depth) - 1
            rows = values.astype(np.uint8).reshape(len(rows), -1)
        return rows[:, : self.bounds.width]

    def rgb(self) -> NDArray[np.uint8]:
        import numpy as np

        width = self.bounds.width
        if self.depth == 32:
            planar = self._rows().reshape(self.bounds.height, self.planes, width)
            return np.ascontiguousarray(planar[:, -3:].transpose(0, 2, 1))
        if self.depth == 16:
            pairs = self._rows()[:, : 2 * width].astype(np.uint16)
            words = pairs[:, ::2] << 8 | pairs[:, 1::2]
            fives = np.stack([words >> 10, words >> 5, words], axis=2) & 31
            widened: NDArray[np.uint8] = (fives << 3 | fives >> 2).astype(np.uint8)
            return widened
        table = np.zeros((256, 3), np.uint8)
        for index, colour in self.palette or ((0, WHITE), (1, BLACK)):
            if index < len(table):
                table[index] = [channel >> 8 for channel in colour]
        return table[self.indices()]

    def _rows(self) -> NDArray[np.uint8]:
        import numpy as np

        return np.frombuffer(self.data, np.uint8).reshape(self.bounds.height, -1)


@dataclass(frozen=True, slots=True)
class PixelPattern:
    """A colour pattern: a tile or one colour, with a plain pattern for ports without colour."""

    fallback: bytes
    content: PixMap | Colour
