"""Draws as QuickDraw does, onto pixels of any size."""

import math
from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from inkproof.harness.drivers.device import XY, Area, Figure, Glyphs, Matrix, Paint, Pen
from inkproof.harness.drivers.raster import masks, transfer
from inkproof.harness.drivers.raster.effort import GATHERED, MASKED, MIXED, SPREAD, Effort
from inkproof.harness.drivers.raster.masks import Mask
from inkproof.harness.drivers.raster.transfer import FULL, Words
from inkproof.harness.geometry import POINTS_PER_INCH, Box
from inkproof.harness.quickdraw.pixmap import PixelPattern, PixMap
from inkproof.harness.quickdraw.values import BLACK, WHITE, Mode, Patterns, Point, Rect

_PART_COST = 4000  # pixels that could be filled while one span of a region is placed
_FARTHEST = 2**22  # device coordinates stay small enough for 64-bit fixed-point sums
_HALF = 0.5 + 1e-7  # so that a half rounds up even if scaling has left it a hair short
_BAND = 256  # rows of a slanted line drawn at once, as its bounds are mostly empty


class Rasteriser:
    """`pixels` is the page rectangle, and not the whole paper."""

    def __init__(self, pixels: Words, dpi: XY, pattern_size: float = 1) -> None:
        self._pixels = pixels
        self.rows_touched = np.zeros(len(pixels), np.bool_)
        self._effort = Effort(pixels.size)
        self._per_point = dpi[0] / POINTS_PER_INCH, dpi[1] / POINTS_PER_INCH
        # A driver magnifies patterns by whole pixels, so that they keep about their screen size.
        self._bit = Point(*(max(1, round(pixels * pattern_size)) for pixels in self._per_point))
        self.begin_picture(None, 1, (0, 0))

    def begin_picture(self, limit: Box | None, scale: float, shift: XY) -> None:
        across, down = self._per_point
        height, width = self._pixels.shape
        self._scale, self._shift = (across, down), (0.0, 0.0)
        self._limit = Rect(0, 0, width, height)
        if limit is not None:
            self._limit = masks.overlap(self._limit, self._rect(limit))
        self._scale = across * scale, down * scale
        self._shift = shift[0] * across, shift[1] * down
        self._clip_area: Area | None = None
        self._clip: Mask | None = None

    def shift_origin(self, dx: float, dy: float) -> None:
        across, down = dx * self._scale[0], dy * self._scale[1]
        self._shift = self._shift[0] - across, self._shift[1] - down
        self._clip = None

    def clip(self, area: Area | None) -> None:
        if area is not self._clip_area:
            self._clip_area, self._clip = area, None

    def lines(self, points: Sequence[XY], pen: Pen, paint: Paint) -> None:
        size, window = self._pen(pen), self._visible().rect
        for start, end in pairwise(map(self._point, points)):
            top = max(min(start.y, end.y), window.top)
            bottom = min(max(start.y, end.y) + size.y, window.bottom)
            step = _BAND if abs(start.x - end.x) > _BAND else max(window.height, 1)
            for y in range(top, bottom, step):
                band = Rect(window.left, y, window.right, min(y + step, bottom))
                self._fill(masks.line(start, end, size, band), paint)

    def polygon(self, points: Sequence[XY], paint: Paint) -> None:
        vertices, window = [*map(self._point, points)], self._visible().rect
        crossings = sum(min(abs(a.y - b.y), window.height) for a, b in pairwise(vertices))
        self._effort.spend(crossings * MIXED)
        self._fill(masks.polygon(vertices, window), paint)

    def figure(self, figure: Figure, pen: Pen | None, paint: Paint) -> None:
        shape = self._rect(figure.box)
        rect = masks.overlap(shape, self._visible().rect)
        if rect.empty:
            return
        corner = self._corner(figure, shape)
        if not corner.x and (pen is None or figure.extent == 360):
            for part in [shape] if pen is None else masks.sides(shape, self._pen(pen)):
                self._fill(Mask(part), paint)
            return
        cover = masks.rounded(shape, corner, rect)
        if pen is not None:
            dx, dy = self._pen(pen)
            inner = Rect(shape.left + dx, shape.top + dy, shape.right - dx, shape.bottom - dy)
            if not inner.empty:
                hole = Point(corner.x - 2 * dx, max(corner.y - 2 * dy, 0))
                cover &= ~masks.rounded(inner, hole, rect)
        if figure.extent < 360:
            cover &= masks.wedge(shape, round(figure.start), round(figure.extent), rect)
        self._fill(Mask(rect, cover), paint)

    def region(self, area: Area, pen: Pen | None, paint: Paint) -> None:
        if pen is None:
            self._fill(self._mask(area, self._visible().rect), paint)
            return
        # The frame is what lies within a pen's size of the outside, so look that much further.
        seen, (dx, dy) = (
            masks.overlap(self._rect(area.bounds), self._visible().rect),
            self._pen(pen),
        )
        if not seen.empty:
            dx, dy = min(dx, self._limit.width), min(dy, self._limit.height)
            rect = Rect(seen.left - dx, seen.top - dy, seen.right + dx, seen.bottom + dy)
            self._effort.cover(rect, SPREAD)
            inside = self._union(area.parts or [area.bounds], rect)
            self._fill(Mask(rect, inside & masks.grown(~inside, dx, dy)), paint)

    def text(self, glyphs: Glyphs, matrix: Matrix) -> None:
        from inkproof.harness.drivers.raster.lettering import lettering

        (sx, sy), (a, b, c, d, dx, dy) = self._scale, matrix
        to_device = (
            a * sx,
            b * sy,
            c * sx,
            d * sy,
            dx * sx + self._shift[0],
            dy * sy + self._shift[1],
        )
        cell, ink = lettering(glyphs, to_device, self._visible().rect, self._effort)
        area = Mask(cell.rect, ink) if glyphs.paint.mode >= Mode.BLEND else cell
        self._transfer(area, ink * FULL, glyphs.paint)

    def bits(self, pixmap: PixMap, source: Rect, to: Box, paint: Paint, mask: Area | None) -> None:
        whole = self._rect(to)
        area = Mask(masks.overlap(whole, self._visible().rect))
        if mask is not None:
            area = self._mask(mask, area.rect)
        if area.rect.empty:
            return
        rect, window = area.rect.moved(-whole.left, -whole.top), masks.window_of(source)
        if pixmap.bilevel:
            ink = pixmap.indices()[window] * FULL
        else:
            ink = transfer.words(~pixmap.rgb()[window])
        steps = [(1, rect.left, rect.right, whole.width), (0, rect.top, rect.bottom, whole.height)]
        if source.height * rect.width > source.width * rect.height:
            steps.reverse()  # the order with the smaller image half way
        for step in steps:
            ink = _stretched(ink, *step, merge=pixmap.bilevel)
        self._transfer(area, ink, paint)

    def _fill(self, area: Mask, paint: Paint) -> None:
        area = masks.both(area, Mask(self._visible().rect))
        if area.rect.empty:
            return
        pattern = paint.pattern
        tile = _tile(pattern)
        if isinstance(pattern, PixelPattern):
            paint = paint._replace(foreground=BLACK, background=WHITE)
        if tile.size > 1:
            rect = area.rect  # in print, patterns keep to the page through any shift of origin
            columns = np.arange(rect.left, rect.right) // self._bit.x % tile.shape[1]
            tile = tile[:, columns][np.arange(rect.top, rect.bottom) // self._bit.y % len(tile)]
        self._transfer(area, tile, paint)

    def _transfer(self, area: Mask, ink: Words, paint: Paint) -> None:
        """`area` lies inside the clip's bounds, and `ink` spans its rectangle or is one word."""
        if area.rect.empty:
            return
        under = self._pixels[masks.window_of(area.rect)]
        self.rows_touched[area.rect.top : area.rect.bottom] = True
        cover = masks.both(area, self._visible()).cover
        cost = GATHERED if ink.size > 1 else 1 if cover is None else MASKED
        plain = paint.mode < Mode.BLEND
        self._effort.cover(area.rect, cost + 2 * bool(paint.mode & 3) if plain else MIXED)
        np.copyto(
            under, transfer.combine(under, ink, paint), where=True if cover is None else cover
        )

    def _visible(self) -> Mask:
        if self._clip is None:
            area = self._clip_area
            self._clip = Mask(self._limit) if area is None else self._mask(area, self._limit)
        return self._clip

    def _mask(self, area: Area, window: Rect) -> Mask:
        rect = masks.overlap(self._rect(area.bounds), window)
        if area.parts is None or rect.empty:
            return Mask(rect)
        return Mask(rect, self._union(area.parts, rect))

    def _union(self, parts: Sequence[Box], window: Rect) -> masks.Cover:
        self._effort.cover(window)
        self._effort.spend(len(parts) * _PART_COST)
        return masks.union(map(self._rect, parts), window)

    def _point(self, point: XY) -> Point:
        x = math.floor(point[0] * self._scale[0] + self._shift[0] + _HALF)
        y = math.floor(point[1] * self._scale[1] + self._shift[1] + _HALF)
        return Point(min(max(x, -_FARTHEST), _FARTHEST), min(max(y, -_FARTHEST), _FARTHEST))

    def _rect(self, box: Box) -> Rect:
        return Rect(*self._point(box[:2]), *self._point(box[2:]))

    def _pen(self, pen: Pen) -> Point:
        sizes = pen.width * self._scale[0], pen.height * self._scale[1]
        return Point(*(min(max(1, math.floor(size + _HALF)), _FARTHEST) for size in sizes))

    def _corner(self, figure: Figure, shape: Rect) -> Point:
        """It scales as a pen does, unless it spans the shape."""
        (across, down), scaled = figure.corner, self._pen(Pen(*figure.corner))
        width = shape.width if across >= figure.box.width else min(scaled.x, shape.width)
        height = shape.height if down >= figure.box.height else min(scaled.y, shape.height)
        return Point(width if across else 0, height if down else 0)


@lru_cache(maxsize=64)
def _tile(pattern: bytes | PixelPattern) -> Words:
    if isinstance(pattern, PixelPattern):
        content = pattern.content
        if not isinstance(content, PixMap):
            return np.full((1, 1), transfer.word(content) ^ FULL, np.uint32)
        if not content.bounds.empty:
            return transfer.words(~content.rgb())
        pattern = pattern.fallback
    bits = np.unpackbits(np.frombuffer(pattern, np.uint8)).reshape(8, 8)
    plain = pattern in (Patterns.BLACK, Patterns.WHITE)
    tile: Words = (bits[:1, :1] if plain else bits) * FULL
    return tile


def _stretched(ink: Words, axis: int, start: int, stop: int, size: int, *, merge: bool) -> Words:
    """Pixels `start` to `stop` of one axis made `size` long.

    Shrinking a bitmap merges its bits, as QuickDraw does, so that no thin line is lost.
    """
    count = ink.shape[axis]
    steps: NDArray[np.int64] = np.arange(start, stop, dtype=np.int64)
    if merge and size < count:
        wanted = ink.take(np.arange(stop * count // size), axis)
        merged: Words = np.bitwise_or.reduceat(wanted, steps * count // size, axis)
        return merged
    nearest: Words = ink.take((2 * steps + 1) * count // (2 * size), axis)
    return nearest
