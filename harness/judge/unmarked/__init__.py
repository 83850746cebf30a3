"""Lays a scan over a page that has none of a sheet's marks, going by the content alone."""

from dataclasses import replace

import cv2
import numpy as np
from threadpoolctl import threadpool_limits

from inkproof.harness.geometry import POINTS_PER_INCH
from inkproof.harness.judge import planes
from inkproof.harness.judge.align import PLAY, Alignment, require_resolution, with_fat_dots
from inkproof.harness.judge.ink import InkMap, as_pixels
from inkproof.harness.judge.planes import Mask, Plane
from inkproof.harness.judge.register import PER_POINT, is_bilevel
from inkproof.harness.judge.unmarked import levels
from inkproof.harness.judge.unmarked.search import find_page
from inkproof.harness.judge.unmarked.surround import not_paper
from inkproof.harness.judge.unmarked.warp import Warp
from inkproof.harness.page import Page, Pixels

__all__ = ["align_unmarked"]

# Nearly all of a page stays within this many times the usual miss.
_PLAY_PER_STRAY = 4
# Paper that is not flat lay under a camera, where glossy ink shines in patches.
_GLARE = 0.2


def align_unmarked(expected: Page, scan: Page) -> Alignment:
    """Points count from the expected page's corner. UnreadableError says what to do."""
    wanted, bilevel = _as_drawn(expected), is_bilevel(scan.pixels)
    scan = _with_square_pixels(scan)
    # The systems to solve are so small that BLAS's threads only wait for each other.
    with threadpool_limits(1, "blas"):
        warp, stray, flat, leap = find_page(wanted, scan)
    resolution = 1 / float(warp.per_point.min())
    require_resolution(resolution)
    ink, colour, seen = _read(wanted, scan, warp)
    edges = levels.edges(wanted.ink, ink)
    mottle = levels.mottle(wanted.ink, ink) if flat else _GLARE
    softness = edges.scanned_softness
    fat = with_fat_dots(expected, edges.growth)
    return Alignment(
        replace(wanted, softness=edges.expected_softness),
        InkMap(ink, PER_POINT, edges.growth, resolution, colour, softness, mottle, bilevel),
        content=wanted.box,
        play=max(PLAY, _PLAY_PER_STRAY * stray),
        unseen=~seen,
        flat=flat,
        leap=leap,
        fattened=_on_grid(fat) if fat else None,
    )


def _read(wanted: InkMap, scan: Page, warp: Warp) -> tuple[Plane, Pixels | None, Mask]:
    """The scan's ink, its colour, and what it shows. Off the paper it is given as expected."""
    pixels, seen = _upright(scan, warp)
    reader = levels.Levels(wanted.ink, seen)
    ink = reader.ink(Page(pixels, scan.dpi).grey())
    foreign = not_paper(planes.shrink(wanted.ink, PER_POINT), planes.shrink(ink, PER_POINT), seen)
    foreign = foreign.repeat(PER_POINT, axis=0).repeat(PER_POINT, axis=1)
    np.copyto(ink, wanted.ink, where=foreign)
    if not scan.colour:
        return ink, None, seen
    for channel in range(3):
        pixels[..., channel] = as_pixels(reader.ink(pixels[..., channel], wanted.colour is None))
    np.copyto(pixels, 255 if wanted.colour is None else wanted.colour, where=foreign[..., None])
    return ink, pixels, seen


def _as_drawn(page: Page) -> InkMap:
    pixels = _on_grid(page)
    ink = (~Page(pixels, page.dpi).grey()).astype(np.float32)
    ink /= 255
    colour = pixels if page.colour else None
    return InkMap(
        ink, PER_POINT, 0, POINTS_PER_INCH / min(page.dpi), colour, bilevel=is_bilevel(page.pixels)
    )


def _on_grid(page: Page) -> Pixels:
    """The page on the judge's grid, with paper added to make its sides whole and even."""
    size = np.divide(page.pixels.shape[1::-1], page.dpi) * POINTS_PER_INCH * PER_POINT
    pixels = planes.resized(page.pixels, *size)
    down, across = (-side % (2 * PER_POINT) for side in pixels.shape[:2])
    return np.asarray(
        cv2.copyMakeBorder(pixels, 0, down, 0, across, cv2.BORDER_CONSTANT, value=(255,) * 3),
        np.uint8,
    )


def _with_square_pixels(scan: Page) -> Page:
    if abs(scan.dpi[0] / scan.dpi[1] - 1) < 0.01:
        return scan
    dpi = max(scan.dpi)
    size = np.divide(scan.pixels.shape[1::-1], scan.dpi) * dpi
    return Page(planes.resized(scan.pixels, *size), (dpi, dpi))


def _upright(scan: Page, warp: Warp) -> tuple[Pixels, Mask]:
    """The scan over the page, and at one pixel a point, how much of the page it shows."""
    pixels = scan.pixels
    rows, columns = pixels.shape[:2]
    zoom = PER_POINT / float(warp.per_point.min())
    # Sampling a finer scan point by point would lose hairlines and make moire of halftones.
    if zoom < 0.92:
        pixels = planes.resized(pixels, columns * zoom, rows * zoom)
        warp = warp.zoomed(pixels.shape[1] / columns, pixels.shape[0] / rows)
    seen = warp.lay(np.ones(pixels.shape[:2], np.uint8), 1, cv2.BORDER_CONSTANT)
    return warp.lay(pixels, PER_POINT), seen > 0
