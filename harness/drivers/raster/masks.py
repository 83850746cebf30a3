"""The pixels that QuickDraw's shapes cover, worked out a whole span at a time.

Coordinates are the device's. Each function looks only inside the window that it is given.
"""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from inkproof.harness.quickdraw.values import Point, Rect

Cover = NDArray[np.bool_]

_ONE = 65536
_EDGES_AT_ONCE = 256  # each takes memory for every row that it crosses


class Mask(NamedTuple):
    """`cover` is None if all of the rectangle is covered."""

    rect: Rect
    cover: Cover | None = None

    def within(self, rect: Rect) -> Cover | None:
        """The cover of a rectangle that lies inside this mask's own."""
        if self.cover is None:
            return None
        return self.cover[window_of(rect.moved(-self.rect.left, -self.rect.top))]


def window_of(rect: Rect) -> tuple[slice, slice]:
    return slice(rect.top, rect.bottom), slice(rect.left, rect.right)


def overlap(a: Rect, b: Rect) -> Rect:
    left, top = max(a.left, b.left), max(a.top, b.top)
    return Rect(left, top, max(left, min(a.right, b.right)), max(top, min(a.bottom, b.bottom)))


def both(a: Mask, b: Mask) -> Mask:
    rect = overlap(a.rect, b.rect)
    if rect.empty:
        return Mask(rect)
    first, second = a.within(rect), b.within(rect)
    if first is None or second is None:
        return Mask(rect, second if first is None else first)
    return Mask(rect, first & second)


def line(start: Point, end: Point, pen: Point, window: Rect) -> Mask:
    """What a hanging pen sweeps, in QuickDraw's own fixed-point steps."""
    (x1, y1), (x2, y2) = sorted((start, end), key=lambda point: point.y)
    rect = overlap(Rect(min(x1, x2), y1, max(x1, x2) + pen.x, y2 + pen.y), window)
    if x1 == x2 or y1 == y2 or rect.empty:
        return Mask(rect)
    slope = abs(x2 - x1) * _ONE // (y2 - y1) * (1 if x2 > x1 else -1)
    left = x1 * _ONE + _ONE // 2 + (slope >> 1)
    right = left + pen.x * _ONE
    if slope >= 0:
        left += slope * (slope < _ONE) - slope * pen.y
        right -= _ONE * (slope >= _ONE)
    else:
        right += slope * (slope >= -_ONE) - slope * pen.y
        left += _ONE * (slope < -_ONE)
    steps = slope * np.arange(rect.top - y1, rect.bottom - y1, dtype=np.int64)
    lefts, rights = (left + steps) >> 16, (right + steps) >> 16
    ends = int(min(lefts[0], lefts[-1])), int(max(rights[0], rights[-1]))
    rect = overlap(rect, Rect(ends[0], rect.top, ends[1], rect.bottom))
    return Mask(rect, _spans(lefts, rights, rect))


def sides(shape: Rect, pen: Point) -> list[Rect]:
    """A rectangle's frame, as rectangles that do not overlap."""
    left, top, right, bottom = shape
    inner = Rect(left + pen.x, top + pen.y, right - pen.x, bottom - pen.y)
    if inner.empty:
        return [shape]
    return [
        Rect(left, top, right, inner.top),
        Rect(left, inner.top, inner.left, inner.bottom),
        Rect(inner.right, inner.top, right, inner.bottom),
        Rect(left, inner.bottom, right, bottom),
    ]


def rounded(shape: Rect, corner: Point, window: Rect) -> Cover:
    """The cover, over all of `window`, of a rectangle whose corners are an oval's quarters."""
    middles = np.arange(window.top, window.bottom) + 0.5
    from_edge = np.minimum(middles - shape.top, shape.bottom - middles)
    inset = np.zeros_like(middles)
    if corner.x > 0 and corner.y > 0:
        rise = np.clip(1 - from_edge / (corner.y / 2), 0, 1)
        inset = corner.x / 2 * (1 - np.sqrt(1 - rise**2))
    steps = np.floor(inset + 0.5).astype(np.int64)
    return _spans(
        shape.left + steps, np.where(from_edge > 0, shape.right - steps, -(2**30)), window
    )


def wedge(shape: Rect, start: float, extent: float, window: Rect) -> Cover:
    """Angles are relative to the shape, so that 45 degrees points at its corner."""
    xs = (np.arange(window.left, window.right) + 0.5 - (shape.left + shape.right) / 2) / shape.width
    ys = (
        np.arange(window.top, window.bottom) + 0.5 - (shape.top + shape.bottom) / 2
    ) / shape.height

    def past(degrees: float) -> Cover:
        angle = math.radians(degrees)
        return xs[None, :] * math.cos(angle) >= -ys[:, None] * math.sin(angle)

    after_start, before_end = past(start), ~past(start + extent)
    return after_start & before_end if extent <= 180 else after_start | before_end


def polygon(points: Sequence[Point], window: Rect) -> Mask:
    """Even-odd: each edge toggles the pixels to the right of where it crosses a row."""
    xs, ys = zip(*points, strict=True)
    rect = overlap(Rect(min(xs), min(ys), max(xs), max(ys)), window)
    if rect.empty:
        return Mask(rect)
    toggles = np.zeros((rect.height, rect.width + 1), np.uint8)
    ring = np.array([(*xs, xs[0]), (*ys, ys[0])])
    for start in range(0, len(points), _EDGES_AT_ONCE):
        np.bitwise_xor.at(toggles, _crossings(ring[:, start : start + _EDGES_AT_ONCE + 1], rect), 1)
    return Mask(rect, np.bitwise_xor.accumulate(toggles, axis=1)[:, :-1].view(np.bool_))


def _crossings(chain: NDArray[np.int64], rect: Rect) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """The rows and columns, within `rect`, at which edges cross the middles of rows."""
    (x0, y0), (x1, y1) = chain[:, :-1], chain[:, 1:]
    first = np.clip(np.minimum(y0, y1), rect.top, rect.bottom)
    counts = np.clip(np.maximum(y0, y1), rect.top, rect.bottom) - first
    edge = np.repeat(np.arange(len(x0)), counts)
    rows = np.arange(len(edge)) - np.repeat(np.cumsum(counts) - counts - first, counts)
    crossings = x0[edge] + (rows + 0.5 - y0[edge]) * (x1 - x0)[edge] / (y1 - y0)[edge]
    columns = np.clip(np.floor(crossings + 0.5).astype(np.int64) - rect.left, 0, rect.width)
    return rows - rect.top, columns


def union(parts: Iterable[Rect], window: Rect) -> Cover:
    cover = np.zeros((window.height, window.width), np.bool_)
    for part in parts:
        cover[window_of(overlap(part, window).moved(-window.left, -window.top))] = True
    return cover


def grown(cover: Cover, dx: int, dy: int) -> Cover:
    """Each covered pixel spread both ways, within the same window."""
    cover = cover.copy()
    for plane, reach in ((cover.T, dx), (cover, dy)):
        done = 0
        while done < min(reach, len(plane)):
            step = min(done + 1, reach - done)  # doubling keeps a wide pen cheap
            plane[step:] |= plane[:-step].copy("K")  # in its own order, as transposing is slow
            plane[:-step] |= plane[step:].copy("K")
            done += step
    return cover


def _spans(lefts: NDArray[np.int64], rights: NDArray[np.int64], window: Rect) -> Cover:
    columns = np.arange(window.width, dtype=np.int32)
    starts = np.clip(lefts - window.left, 0, window.width).astype(np.int32)
    ends = np.clip(rights - window.left, 0, window.width).astype(np.int32)
    return (columns >= starts[:, None]) & (columns < ends[:, None])
