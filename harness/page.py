"""A page as pixels: what an emulator draws and what a scanner sees."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from inkproof.harness.png import write_png

Pixels = NDArray[np.uint8]


@dataclass(frozen=True, eq=False)
class Page:
    """Grey (rows, columns) or RGB (rows, columns, 3) pixels, in which 255 is white.

    The first pixel is the paper's top left corner. `dpi` is across, then down.
    """

    pixels: Pixels
    dpi: tuple[float, float]

    @property
    def colour(self) -> bool:
        return self.pixels.ndim == 3

    def grey(self) -> Pixels:
        if not self.colour:
            return self.pixels
        return np.asarray(Image.fromarray(self.pixels).convert("L"))

    def save(self, path: Path) -> None:
        """Writes the format that the name's ending asks for, with the resolution in it."""
        if path.suffix.lower() == ".png":
            height, width = self.pixels.shape[:2]
            rows = (row.tobytes() for row in self.pixels)
            write_png(path, rows, (width, height), self.dpi, colour=self.colour)
        else:
            Image.fromarray(self.pixels).save(path, dpi=self.dpi)
