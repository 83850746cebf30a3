"""Draws the dots that a printer has put on a sheet."""

import math
from collections.abc import Iterator, Sequence
from enum import StrEnum
from functools import cache, partial
from typing import NamedTuple

import cv2
import numpy as np
from numpy.typing import NDArray

from inkproof.harness.errors import InputError
from inkproof.harness.geometry import POINTS_PER_INCH, Paper, page_size
from inkproof.harness.page import Page, Pixels
from inkproof.harness.printers.model import MOST_PAGES, RasterModel
from inkproof.harness.printers.spool import Spool

Dots = NDArray[np.bool_]
XY = tuple[float, float]

_SHADES = 8
_SAMPLES = 16
# Keeps a position that is a whole number of pixels from falling just short of it.
_NUDGE = 1e-6


class Ink(StrEnum):
    """Lightest first, which is the order that keeps a ribbon clean."""

    YELLOW = "yellow"
    MAGENTA = "magenta"
    CYAN = "cyan"
    BLACK = "black"


_PURE = {"yellow": (255, 255, 0), "magenta": (255, 0, 255), "cyan": (0, 255, 255)}


class Patch(NamedTuple):
    """Rows and columns of dots in one ink. Lengths are in inches, from the sheet's corner."""

    ink: Ink
    x: float
    y: float
    pitch: XY
    dots: Dots
    restrike: float = 0
    """If not 0, each dot is struck again this far to the right, which thickens it."""


def page_shape(paper: Paper, dpi: XY) -> tuple[int, int]:
    """Rows and columns."""
    columns, rows = page_size(paper, dpi)
    return rows, columns


class Press:
    """Draws the sheets of one job, as round dots of true size or, with `dots`, as bare pixels."""

    def __init__(
        self, model: RasterModel, paper: Paper, dpi: XY | None = None, dots: bool = False
    ) -> None:
        self._dpi = dpi or (model.dpi if dots else (model.page_dpi, model.page_dpi))
        self._inking = _Inking(model, paper, self._dpi, dots)
        self._spool, self._pages = Spool(), 0

    def draw(self, patches: Sequence[Patch]) -> Page:
        self._pages += 1
        if self._pages > MOST_PAGES:
            raise InputError(f"the job has more than {MOST_PAGES} pages")
        packed = [
            (
                patch._replace(dots=np.zeros((0, patch.dots.shape[1]), bool)),
                np.packbits(patch.dots, 1),
            )
            for patch in patches
        ]
        return self._spool.add(partial(_drawn, self._inking, packed), self._dpi)


def _drawn(inking: "_Inking", packed: Sequence[tuple[Patch, Pixels]]) -> Pixels:
    """Each patch has no rows of its own. They come beside it, eight dots a byte."""
    return inking.pixels(
        [
            patch._replace(dots=np.unpackbits(bits, 1, patch.dots.shape[1]).view(np.bool_))
            for patch, bits in packed
        ]
    )


class _Inking:
    def __init__(self, model: RasterModel, paper: Paper, dpi: XY, bare: bool) -> None:
        self._model, self._paper, self._dpi, self._bare = model, paper, dpi, bare
        self._shape = page_shape(paper, dpi)

    def pixels(self, patches: Sequence[Patch]) -> Pixels:
        inks = {patch.ink for patch in patches}
        colour = bool(inks - {Ink.BLACK})
        channels = [np.full(self._shape, 255, np.uint8) for _ in range(3 if colour else 1)]
        looks = _PURE if self._bare else self._model.inks
        for ink in sorted(inks):
            own = [patch for patch in patches if patch.ink is ink]
            for rows, cover in self._bare_dots(own) if self._bare else self._round_dots(own):
                for channel, level in zip(channels, looks.get(ink, (0, 0, 0)), strict=False):
                    passed = cv2.convertScaleAbs(cover, alpha=level / 255 - 1, beta=255)
                    channel[rows] = cv2.multiply(channel[rows], passed, scale=1 / 255)
        return np.asarray(cv2.merge(channels)) if colour else channels[0]

    def _bare_dots(self, patches: Sequence[Patch]) -> Iterator[tuple[slice, Pixels]]:
        plane = np.zeros(self._shape, np.uint8)
        for patch in patches:
            _plot(plane, patch, self._dpi)
        yield slice(None), plane * np.uint8(255)

    def _round_dots(self, patches: Sequence[Patch]) -> Iterator[tuple[slice, Pixels]]:
        """How much of each pixel is under ink, an inch at a time so as to pass over white paper."""
        model = self._model
        across, down = (
            n * math.ceil(dpi / n) for n, dpi in zip(model.fine_grid, self._dpi, strict=True)
        )
        height, width = (
            round(side * n / POINTS_PER_INCH)
            for side, n in ((self._paper.height, down), (self._paper.width, across))
        )
        plane = np.zeros((height, width), np.uint8)
        for patch in patches:
            _plot(plane, patch, (across, down))
            if patch.restrike:
                _plot(plane, patch._replace(x=patch.x + patch.restrike), (across, down))
        dot = _dot(model.dot_size, (across, down), model.dpi)
        reach = len(dot)
        for top in range(0, height, down):
            first, bottom = max(0, top - reach), min(height, top + down)
            centres = plane[first : bottom + reach]
            start, stop = (round(row * self._shape[0] / height) for row in (top, bottom))
            if stop > start and centres.any():
                cover = _spread(centres, dot)[top - first : bottom - first]
                size = self._shape[1], stop - start
                yield (
                    slice(start, stop),
                    np.asarray(cv2.resize(cover, size, interpolation=cv2.INTER_AREA)),
                )


def _plot(plane: Pixels, patch: Patch, grid: XY) -> None:
    """Sets to 1 the pixel in which each dot's cell starts."""
    x, y = patch.x * grid[0] + _NUDGE, patch.y * grid[1] + _NUDGE
    step_x, step_y = patch.pitch[0] * grid[0], patch.pitch[1] * grid[1]
    regular = all(step > 0.5 and abs(step - round(step)) < _NUDGE for step in (step_x, step_y))
    if regular and x >= 0 and y >= 0:
        height, width = patch.dots.shape
        area = plane[int(y) :: round(step_y), int(x) :: round(step_x)][:height, :width]
        area |= patch.dots[: area.shape[0], : area.shape[1]].view(np.uint8)
        return
    down, across = np.nonzero(patch.dots)
    rows, columns = np.floor(y + down * step_y), np.floor(x + across * step_x)
    inside = (rows >= 0) & (rows < plane.shape[0]) & (columns >= 0) & (columns < plane.shape[1])
    plane[rows[inside].astype(np.intp), columns[inside].astype(np.intp)] = 1


@cache
def _dot(dot_size: float, grid: XY, dpi: XY) -> NDArray[np.float32]:
    """How much of each pixel a dot covers, back to front, as OpenCV applies a kernel.

    The dot is centred on its cell at `dpi`, which starts at the middle pixel.
    """
    radius = dot_size / 2 / POINTS_PER_INCH
    reach = math.ceil(max(n * (radius + 0.5 / own) for n, own in zip(grid, dpi, strict=True))) - 1
    side = 2 * reach + 1
    samples = (np.arange(side * _SAMPLES) + 0.5) / _SAMPLES - reach
    x, y = (samples / n - 0.5 / own for n, own in zip(grid, dpi, strict=True))
    inside = np.hypot(x, y[:, None]) <= radius
    cover = inside.reshape(side, _SAMPLES, side, _SAMPLES).mean(axis=(1, 3))
    return np.array(cover[::-1, ::-1], np.float32)


def _spread(centres: Pixels, dot: NDArray[np.float32]) -> Pixels:
    """Dots about a pixel wide reach a pixel from different sides, so their shares add up.

    Wider dots reach it from the same side and overlap there, so the greatest share counts.
    """
    if len(dot) <= 3:
        return np.asarray(cv2.filter2D(centres, -1, dot * 255, borderType=cv2.BORDER_CONSTANT))
    cover, shades = np.zeros_like(centres), np.round(dot * _SHADES)
    for shade in np.unique(shades[shades > 0]):
        reached = np.asarray(cv2.dilate(centres, (shades == shade).astype(np.uint8)), np.uint8)
        reached *= np.uint8(round(255 * dot[shades == shade].mean()))
        np.maximum(cover, reached, out=cover)
    return cover
