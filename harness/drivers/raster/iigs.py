"""The colour of a IIgs ImageWriter page: pixel values, colour tables and scan-line controls."""

import numpy as np
from numpy.typing import NDArray

from inkproof.harness.drivers.player.stage import Handlers
from inkproof.harness.drivers.raster import transfer
from inkproof.harness.drivers.raster.transfer import Words
from inkproof.harness.geometry import POINTS_PER_INCH
from inkproof.harness.quickdraw.comments import ColourTable, Kind, ScanLines

# QuickDraw II's standard table for 320 mode, as $0RGB.
STANDARD_TABLE = (
    *(0x000, 0x777, 0x841, 0x72C, 0x00F, 0x080, 0xF70, 0xD00),
    *(0xFA9, 0xFF0, 0x0E0, 0x4DF, 0xDAF, 0x78F, 0xCCC, 0xFFF),
)
MODE_640 = 0x80

# In 640 mode a pixel has two bits, and its column picks a quarter of the table.
_QUARTERS = np.array([8, 12, 0, 4], np.uint8)
# The ribbon can lay down each of cyan, magenta and yellow or leave it out. Tints are dithered.
_DITHER = np.array([[0, 8, 2, 10], [12, 4, 14, 6], [3, 11, 1, 9], [15, 7, 13, 5]]) * 15 // 16


class ColourTables:
    """A picture's colour stands for the pixel value whose standard colour is nearest to it.

    The tables are read when the page is printed, so a change holds for the whole page.
    """

    def __init__(self) -> None:
        self._tables = np.tile(np.array(STANDARD_TABLE, np.uint16), (16, 1))
        self._changes: list[ScanLines] = []

    def handlers(self) -> Handlers:
        return {Kind.FillColorTable: self._fill, Kind.ChangeSCBs: self._changes.append}

    def _fill(self, table: ColourTable) -> None:
        self._tables[table.number] = table.colours

    def print_page(self, pixels: Words, dpi: tuple[float, float]) -> None:
        """Replaces every pixel of the page rectangle by one of the ribbon's colours."""
        height, width = pixels.shape
        lines = np.arange(height) * POINTS_PER_INCH // dpi[1]
        controls = np.zeros(height, np.uint8)
        for change in self._changes:
            controls[(lines >= change.first) & (lines <= change.last)] = change.control & 0xFF
        values = _pixel_values(pixels)
        columns = (np.arange(width) * 2 * POINTS_PER_INCH // dpi[0]).astype(np.intp) % 4
        halves = np.where(columns % 2, values & 3, values >> 2) + _QUARTERS[columns]
        entries = np.where(controls[:, None] & MODE_640, halves, values)
        colours = self._tables[controls[:, None] & 15, entries]
        threshold = _DITHER.astype(np.uint8)[np.arange(height) % 4][:, np.arange(width) % 4]
        pixels[:] = 0
        for shift, place in ((8, 0), (4, 8), (0, 16)):
            pixels |= (colours >> shift & 15 > threshold) * np.uint32(255 << place)


def _pixel_values(pixels: Words) -> NDArray[np.uint8]:
    every = np.arange(4096)[:, None] >> np.array([8, 4, 0]) & 15
    distances = ((every[:, None] - every[list(STANDARD_TABLE)]) ** 2).sum(axis=2)
    nibbles = (transfer.channels(pixels) >> 4).astype(np.uint16)
    nearest: NDArray[np.uint8] = distances.argmin(axis=1).astype(np.uint8)
    return nearest.take(nibbles[..., 0] << 8 | nibbles[..., 1] << 4 | nibbles[..., 2])
