"""Whole pages from the rasteriser."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from inkproof.harness.drivers.device import XY
from inkproof.harness.drivers.document import Placement, Setup
from inkproof.harness.drivers.models import DriverModel
from inkproof.harness.drivers.player.play import play
from inkproof.harness.drivers.player.stage import Warn
from inkproof.harness.drivers.raster.device import Rasteriser
from inkproof.harness.drivers.raster.iigs import ColourTables
from inkproof.harness.drivers.raster.transfer import FULL, WORD, Words
from inkproof.harness.geometry import POINTS_PER_INCH, page_size
from inkproof.harness.page import Page, Pixels

_BAND = 32  # rows


def draw_page(
    placements: Sequence[Placement], model: DriverModel, setup: Setup, dpi: XY, warn: Warn
) -> Page:
    width, height = page_size(setup.paper, dpi)
    paper = np.full((height, width), FULL, WORD)
    left, top, right, bottom = (
        math.floor(edge * per_inch / POINTS_PER_INCH + 0.5)
        for edge, per_inch in zip(model.page_rect(setup.paper), dpi * 2, strict=True)
    )
    pixels = paper[top:bottom, left:right]
    rasteriser, tables = Rasteriser(pixels, dpi, model.pattern_size), ColourTables()
    for placed in placements:
        frame, scale = placed.picture.frame, placed.scale
        shift = placed.x - frame.left * scale, placed.y - frame.top * scale
        rasteriser.begin_picture(placed.limit, scale, shift)
        play(placed.picture, model, setup, rasteriser, warn, tables.handlers())
    drawn = rasteriser.rows_touched
    if model.machine == "iigs":
        tables.print_page(pixels, dpi)
        drawn[:] = True  # a table may give the paper itself a colour
    return Page(_unpacked(paper, top + np.flatnonzero(drawn), colour=setup.colour), dpi)


def _unpacked(paper: Words, drawn: NDArray[np.intp], *, colour: bool) -> Pixels:
    """Only the rows that were drawn on are converted, in bands that fit the processor's cache."""
    pixels = np.full(paper.shape + (3,) * colour, 255, np.uint8)
    for start in {int(row) for row in drawn // _BAND * _BAND}:
        band = paper[start : start + _BAND]
        image = Image.frombuffer("RGBX", band.shape[::-1], band, "raw", "RGBX", 0, 1)
        data = image.tobytes("raw", "RGB") if colour else image.convert("L").tobytes()
        pixels[start : start + _BAND].reshape(-1)[:] = np.frombuffer(data, np.uint8)
    return pixels
