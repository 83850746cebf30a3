"""The bits that the engine prints, and the picture of them at any resolution."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from inkproof.harness.page import Pixels

Size = tuple[int, int]


class Raster(NamedTuple):
    """The rows that have ink, eight dots a byte. Sizes are across and down."""

    rows: NDArray[np.intp]
    bits: Pixels
    size: Size

    @classmethod
    def read(cls, path: Path, size: Size) -> "Raster":
        """From a PBM file of that size."""
        width, height = size
        row_bytes = -(-width // 8)
        packed = np.fromfile(path, np.uint8)[-height * row_bytes :].reshape(height, row_bytes)
        rows = np.flatnonzero(packed.max(axis=1))
        return cls(rows, packed[rows], size)


def draw(raster: Raster, area: tuple[int, int, int, int], size: Size, dots: bool) -> Pixels:
    """Only `area` is printed. At another size a pixel is its dots' mean, or with `dots` one."""
    width, height = raster.size
    left, top, right, bottom = area
    pixels = np.full((height, width), 255, np.uint8)
    # A set bit is black, and 0 wraps round to white.
    pixels[raster.rows] = np.unpackbits(raster.bits, axis=1, count=width) - np.uint8(1)
    pixels[:top] = pixels[bottom:] = pixels[:, :left] = pixels[:, right:] = 255
    if size == raster.size:
        return pixels
    how = Image.Resampling.NEAREST if dots else Image.Resampling.BOX
    return np.array(Image.fromarray(pixels).resize(size, how))
