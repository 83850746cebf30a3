"""Lays a scan over a page that has none of a sheet's marks, going by the content alone."""

import math
from collections.abc import Sequence
from dataclasses import replace

import cv2
import numpy as np
from threadpoolctl import threadpool_limits

from inkproof.harness.geometry import POINTS_PER_INCH
from inkproof.harness.judge import planes
from inkproof.harness.judge.align import PLAY, Alignment, require_resolution, with_fat_dots
from inkproof.harness.judge.cores import both
from inkproof.harness.judge.ink import InkMap, as_ink, as_pixels
from inkproof.harness.judge.lettering.lines import Line
from inkproof.harness.judge.levels import mottle
from inkproof.harness.judge.light import SQUARE
from inkproof.harness.judge.planes import Mask
from inkproof.harness.judge.register import PER_POINT, is_bilevel
from inkproof.harness.judge.streaks import wipe_streaks
from inkproof.harness.judge.unmarked import levels
from inkproof.harness.judge.unmarked.search import Sought, find_page, sought
from inkproof.harness.judge.unmarked.surround import not_paper
from inkproof.harness.judge.unmarked.warp import Warp
from inkproof.harness.page import Page, Pixels

__all__ = ["Sought", "align_unmarked", "prepare"]

# Nearly all of a page stays within this many times the usual miss.
_PLAY_PER_STRAY = 4
# Paper that is not flat lay under a camera, where glossy ink shines in patches.
_GLARE = 0.2


def prepare(expected: Page) -> Sought:
    """The part of the work that needs no scan."""
    return sought(_as_drawn(expected))


def align_unmarked(
    expected: Page, scan: Page, lettering: Sequence[Line] = (), prepared: Sought | None = None
) -> Alignment:
    """Points count from the expected page's corner. UnreadableError says what to do."""
    prepared = prepared or prepare(expected)
    wanted, bilevel = prepared.page, is_bilevel(scan.pixels)
    scan = _with_square_pixels(scan)
    # The systems to solve are so small that BLAS's threads only wait for each other.
    with threadpool_limits(1, "blas"):
        warp, stray, flat, leap = find_page(prepared, scan)
    resolution = 1 / float(warp.per_point.min())
    require_resolution(resolution)
    seen = _seen(scan, warp)
    pixels, reader = both(lambda: _upright(scan, warp), lambda: levels.Levels(wanted, seen))
    scanned = _read(wanted, Page(pixels, scan.dpi), reader, seen, flat)
    del pixels
    streaks = wipe_streaks(scanned.ink, reader.bare)
    edges = levels.edges(wanted, scanned)
    fat = with_fat_dots(expected, edges.growth)
    return Alignment(
        replace(wanted, softness=edges.expected_softness),
        replace(
            scanned,
            spread=edges.growth,
            resolution=resolution,
            softness=edges.scanned_softness,
            mottle=mottle(wanted.points, scanned.points) if flat else _GLARE,
            bilevel=bilevel,
        ),
        content=wanted.box,
        play=max(PLAY, _PLAY_PER_STRAY * stray),
        unseen=~seen,
        flat=flat,
        leap=leap,
        fattened=_on_grid(fat) if fat else None,
        lettering=lettering,
        streaks=streaks,
    )


def _read(wanted: InkMap, upright: Page, reader: levels.Levels, seen: Mask, flat: bool) -> InkMap:
    """The scan's ink and colour. Off the paper it is given as expected."""
    ink, grain, light = reader.ink(upright.grey())
    foreign = not_paper(wanted.points, planes.shrink(ink, PER_POINT), seen, flat)
    foreign = planes.enlarged(foreign, PER_POINT)
    np.copyto(ink, wanted.ink, where=foreign)
    colour = upright.pixels if upright.colour else None
    if colour is not None:
        for number in range(3):
            channel = np.asarray(cv2.extractChannel(colour, number), np.uint8)
            channel = as_pixels(reader.ink(channel, wanted.colour is None)[0])
            cv2.insertChannel(channel, colour, number)
        np.copyto(colour, 255 if wanted.colour is None else wanted.colour, where=foreign[..., None])
    return InkMap(ink, PER_POINT, 0, 0, colour, grain=grain, light=light)


def _as_drawn(page: Page) -> InkMap:
    pixels = _on_grid(page)
    ink = as_ink(Page(pixels, page.dpi).grey())
    colour = pixels if page.colour else None
    return InkMap(
        ink, PER_POINT, 0, POINTS_PER_INCH / min(page.dpi), colour, bilevel=is_bilevel(page.pixels)
    )


def _on_grid(page: Page) -> Pixels:
    """The page on the judge's grid, with paper added to make its sides whole squares."""
    size = np.divide(page.pixels.shape[1::-1], page.dpi) * POINTS_PER_INCH * PER_POINT
    pixels = planes.resized(page.pixels, *size)
    down, across = (-side % (SQUARE * PER_POINT) for side in pixels.shape[:2])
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


def _upright(scan: Page, warp: Warp) -> Pixels:
    """The scan over the page."""
    pixels = scan.pixels
    rows, columns = pixels.shape[:2]
    zoom = PER_POINT / float(warp.per_point.min())
    # Sampling a finer scan point by point would lose hairlines and make moire of halftones.
    if zoom < 0.92:
        pixels = planes.resized(pixels, columns * zoom, rows * zoom)
        warp = warp.zoomed(pixels.shape[1] / columns, pixels.shape[0] / rows)
    return warp.lay(pixels, PER_POINT)


def _seen(scan: Page, warp: Warp) -> Mask:
    """At one pixel a point, how much of the page the scan shows."""
    whole = np.ones([math.ceil(side / PER_POINT) for side in scan.pixels.shape[:2]], np.uint8)
    down, across = np.divide(whole.shape, scan.pixels.shape[:2])
    return warp.zoomed(across, down).lay(whole, 1, cv2.BORDER_CONSTANT) > 0
