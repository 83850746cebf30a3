"""The pixels that QuickDraw's shapes cover, worked out a whole span at a time.

Coordinates are the device's. Each function looks only inside the window that it is given.
The rounding was fitted to what QuickDraw prints, and benchmarks/quickdraw.py holds it to that.
"""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from inkproof.harness.quickdraw.values import Point, Rect

Cover = NDArray[np.bool_]
Whole = NDArray[np.int64]

_ONE = 65536
_BEYOND = 2**30  # further than any pixel
# By how many 65536ths QuickDraw's tangents fall short, as read off arcs 30,000 pixels across.
_SHORTFALL = dict.fromkeys((58, 73, 76, 77, 78, 81, 82, 83, 85), 1) | {86: 3, 87: 8, 88: 10, 89: 11}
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
    rows = np.arange(window.top - shape.top, window.bottom - shape.top, dtype=np.int64)
    insets = np.zeros_like(rows)
    if corner.x > 0:
        straight = np.clip(rows - (corner.y // 2 - 1), 0, shape.height - corner.y)
        insets = (corner.x - _oval_widths(corner, rows - straight)) // 2
    rights = np.where((rows >= 0) & (rows < shape.height), shape.right - insets, -_BEYOND)
    return _spans(shape.left + insets, rights, window)


def _oval_widths(size: Point, rows: Whole) -> Whole:
    """From the top down, a row widens until it reaches the ellipse and narrows while past it.

    Both tests are in whole numbers, so a flat oval's lower half can be wider than its upper, and
    its middle wider than `size`. An oval of no height never widens.
    """
    width, height = size
    flatness = max(height * _ONE // width, 1)

    def reach(rows: Whole, slack: int) -> Whole:
        room = np.maximum(height**2 - (2 * rows + 1 - height) ** 2, 0) + slack
        across: Whole = np.ceil(np.sqrt(room) * _ONE / flatness).astype(np.int64)
        return across

    least, most = reach(np.minimum(rows, height // 2), 0), reach(rows, 1)
    least += (least ^ width) & 1  # a row gains and loses a pixel at both ends together
    most -= (most ^ width) & 1
    widths: Whole = np.minimum(least, most)
    return widths


def wedge(shape: Rect, start: int, extent: int, window: Rect) -> Cover:
    """Angles are relative to the shape, so that 45 degrees points at its corner."""
    centre = shape.left + shape.width // 2, shape.top + shape.height // 2
    columns = np.arange(window.left - centre[0], window.right - centre[0], dtype=np.int64)
    rows = np.arange(window.top - centre[1], window.bottom - centre[1], dtype=np.int64)[:, None]
    upper, aspect = rows < 0, shape.width * _ONE // shape.height

    def past(turn: int) -> Cover:
        """What lies at least `turn` degrees clockwise of nine o'clock."""
        if turn % 180 == 0:
            return np.broadcast_to(~upper | (turn == 0), (len(rows), len(columns)))
        edges = rows * ((_tangent(90 - turn % 180) * aspect + _ONE // 2) >> 16) >> 16
        if turn < 180:
            return columns >= np.where(upper, edges, -_BEYOND)
        return columns < np.where(upper, -_BEYOND, edges)

    first, last = (start + 90) % 360, (start + extent + 90) % 360
    return past(first) & ~past(last) if first < last else past(first) | ~past(last)


def _tangent(degrees: int) -> int:
    steep = abs(degrees)
    size = round(math.tan(math.radians(steep)) * _ONE) - _SHORTFALL.get(steep, 0)
    return size if degrees > 0 else -size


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


def _crossings(chain: Whole, rect: Rect) -> tuple[Whole, Whole]:
    """The rows and columns, within `rect`, of the left sides of lines drawn along the edges."""
    starts, ends = chain[:, :-1], chain[:, 1:]
    falls = starts[1] < ends[1]
    (x0, y0), (x1, y1) = np.where(falls, starts, ends), np.where(falls, ends, starts)
    slope = np.sign(x1 - x0) * (abs(x1 - x0) * _ONE // np.maximum(y1 - y0, 1))
    left = x0 * _ONE + _ONE // 2 + (slope >> 1)
    left += slope * ((slope >= 0) & (slope < _ONE)) + _ONE * (slope < -_ONE)
    first = np.clip(y0, rect.top, rect.bottom)
    counts = np.clip(y1, rect.top, rect.bottom) - first
    edge = np.repeat(np.arange(len(x0)), counts)
    rows = np.arange(len(edge)) - np.repeat(np.cumsum(counts) - counts - first, counts)
    columns = (left[edge] + (rows - y0[edge]) * slope[edge]) >> 16
    return rows - rect.top, np.clip(columns - rect.left, 0, rect.width)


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


def _spans(lefts: Whole, rights: Whole, window: Rect) -> Cover:
    columns = np.arange(window.width, dtype=np.int32)
    starts = np.clip(lefts - window.left, 0, window.width).astype(np.int32)
    ends = np.clip(rights - window.left, 0, window.width).astype(np.int32)
    return (columns >= starts[:, None]) & (columns < ends[:, None])
