"""Turns a page's tones into dots of each ink."""

from collections.abc import Iterator, Sequence
from functools import cache

import cv2
import numpy as np
from numpy.typing import NDArray

from inkproof.harness.errors import InputError
from inkproof.harness.geometry import POINTS_PER_INCH, Paper
from inkproof.harness.page import Page, Pixels
from inkproof.harness.printers.ink import Dots, Ink, page_shape
from inkproof.harness.printers.model import RasterModel

Separation = dict[Ink, Dots]
"""The dots of each ink in the imageable area. Black is always there, and colours only if used."""

_TILE = 16
_SAMPLES_A_DOT = 8


def halftone_all(pages: Sequence[Page], model: RasterModel, paper: Paper) -> Iterator[Separation]:
    """One at a time, so that a long job holds the dots of only one page."""
    if not pages:
        raise InputError("there is no page to print")
    return (halftone(page, model, paper) for page in pages)


def halftone(page: Page, model: RasterModel, paper: Paper) -> Separation:
    """An ordered dither. Black, white and the six pure colours come through as they are."""
    _check_fit(page, model, paper)
    left, top, right, bottom = model.dot_area(paper)
    pixels = page.pixels[top:bottom, left:right]
    rows, columns = pixels.shape[:2]
    tile = _thresholds(model.dpi, model.dot_size)
    screen = np.tile(tile, (rows // _TILE + 1, columns // _TILE + 1))[:rows, :columns]
    if not page.colour:
        return {Ink.BLACK: pixels < screen}
    if not model.colour:
        return {Ink.BLACK: np.less(cv2.cvtColor(pixels, cv2.COLOR_RGB2GRAY), screen)}
    # With one screen for all three, the dots of a grey coincide, and black takes their place.
    cyan, magenta, yellow = (np.less(channel, screen) for channel in cv2.split(pixels))
    black = cyan & magenta & yellow
    colours = {Ink.YELLOW: yellow ^ black, Ink.MAGENTA: magenta ^ black, Ink.CYAN: cyan ^ black}
    return {ink: dots for ink, dots in colours.items() if dots.any()} | {Ink.BLACK: black}


def _check_fit(page: Page, model: RasterModel, paper: Paper) -> None:
    rows, columns = page_shape(paper, model.dpi)
    if page.pixels.shape[:2] != (rows, columns) or tuple(page.dpi) != model.dpi:
        raise InputError(
            f"a {paper.name} page for {model.name} is {columns} by {rows} pixels at "
            f"{model.dpi[0]}x{model.dpi[1]} dpi, not {page.pixels.shape[1]} by "
            f"{page.pixels.shape[0]} at {page.dpi[0]:g}x{page.dpi[1]:g}"
        )


@cache
def _thresholds(dpi: tuple[int, int], dot_size: float) -> Pixels:
    """A dot prints if its pixel is below its threshold.

    Dots are wider than their pitch, so thresholds follow the paper covered and not the dot count.
    """
    ranks = _bayer_ranks()
    covered = _coverage(ranks, dpi, dot_size)
    darkness = (covered[:-1] + covered[1:]) / 2
    levels: Pixels = np.clip(np.ceil(255 * (1 - darkness)), 1, 255).astype(np.uint8)
    return levels[ranks]


def _bayer_ranks() -> NDArray[np.int64]:
    ranks = np.zeros((1, 1), np.int64)
    while len(ranks) < _TILE:
        ranks = np.block([[4 * ranks, 4 * ranks + 2], [4 * ranks + 3, 4 * ranks + 1]])
    return ranks


def _coverage(
    ranks: NDArray[np.int64], dpi: tuple[int, int], dot_size: float
) -> NDArray[np.float64]:
    """The part of a tile that is under ink when it has 0, 1, 2 and so on of its dots."""
    radius_x, radius_y = (dot_size / 2 * n / POINTS_PER_INCH * _SAMPLES_A_DOT for n in dpi)
    reach = int(max(radius_x, radius_y))
    y, x = np.ogrid[-reach : reach + 1, -reach : reach + 1]
    disc = (np.hypot(x / radius_x, y / radius_y) <= 1).astype(np.uint8)
    centres = np.full((_TILE * _SAMPLES_A_DOT,) * 2, ranks.size, np.uint16)
    centres[::_SAMPLES_A_DOT, ::_SAMPLES_A_DOT] = ranks
    first_dot = cv2.erode(np.pad(centres, reach, "wrap"), disc)[reach:-reach, reach:-reach]
    counts = np.bincount(first_dot.astype(np.int64).ravel(), minlength=ranks.size)[: ranks.size]
    return np.cumsum([0, *counts], dtype=np.float64) / centres.size
