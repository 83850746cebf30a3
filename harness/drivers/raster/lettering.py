"""The pixels of a string, with QuickDraw's synthesised styles."""

import math
from itertools import accumulate

import numpy as np

from inkproof.harness.drivers.device import ITALIC_SLANT, XY, Glyphs, Matrix
from inkproof.harness.drivers.raster import masks, outlines
from inkproof.harness.drivers.raster.effort import SAMPLED, SPREAD, Effort
from inkproof.harness.drivers.raster.masks import Cover, Mask
from inkproof.harness.geometry import Box
from inkproof.harness.quickdraw.values import Point, Rect, Style


def lettering(glyphs: Glyphs, matrix: Matrix, window: Rect, effort: Effort) -> tuple[Mask, Cover]:
    """The cell that the string fills, and its ink over the same rectangle.

    `matrix` takes the port's coordinates to the device's.
    """
    cell = glyphs.cell()
    reach = max(glyphs.size)  # beyond the cell, for accents, slants and shadows
    xs, ys = zip(*_corners(cell.inset(-reach, -reach), matrix), strict=True)
    rect = masks.overlap(Rect(min(xs), min(ys), max(xs), max(ys)), window)
    ink = np.zeros((rect.height, rect.width), np.bool_)
    if rect.empty:
        return Mask(rect), ink
    style, weight = glyphs.style, glyphs.weight
    if style & (Style.OUTLINE | Style.SHADOW | Style.UNDERLINE):
        effort.cover(rect, SPREAD)
    _stamp(ink, rect, glyphs, matrix, (0, 0), effort)
    if Style.BOLD in style:
        _stamp(ink, rect, glyphs, matrix, (weight, 0), effort)
    a, b, c, d = matrix[:4]
    thick = max(1, round(weight * math.hypot(a, c))), max(1, round(weight * math.hypot(b, d)))
    letters = ink
    if style & (Style.OUTLINE | Style.SHADOW):
        body = ink.copy()
        if Style.SHADOW in style:
            _stamp(body, rect, glyphs, matrix, (weight, weight), effort)
        ink = masks.grown(body, *thick) & ~ink
    if Style.UNDERLINE in style:
        # QuickDraw breaks the line round descenders.
        ink = ink | _quad(glyphs.underline(), matrix, rect) & ~masks.grown(letters, *thick)
    return Mask(rect, _quad(cell, matrix, rect) | ink), ink


def _stamp(
    ink: Cover, rect: Rect, glyphs: Glyphs, matrix: Matrix, shift: XY, effort: Effort
) -> None:
    dx, dy = shift
    a, b, c, d = matrix[:4]
    across, down = glyphs.size
    lean = -ITALIC_SLANT * down if Style.ITALIC in glyphs.style else 0
    linear = a * across, b * across, a * lean + c * down, b * lean + d * down
    em = math.ceil(max(math.hypot(*linear[:2]), math.hypot(*linear[2:])))
    around = Rect(-2 * em, -2 * em, 2 * em, 2 * em)
    starts = accumulate(glyphs.advances(), initial=glyphs.x + dx)
    for code, x in zip(glyphs.codes, starts, strict=False):
        origin = _device(x, glyphs.y + dy, matrix)
        window = rect.moved(-origin.x, -origin.y)
        near = masks.overlap(around, window)
        if near.empty:
            continue
        effort.spend(min(em * em / 2, near.width * near.height) * SAMPLED)
        shape = outlines.glyph(glyphs.font, code, linear, window)
        seen = masks.overlap(shape.rect, window)
        if not seen.empty and (cover := shape.within(seen)) is not None:
            ink[masks.window_of(seen.moved(-window.left, -window.top))] |= cover


def _quad(box: Box, matrix: Matrix, rect: Rect) -> Cover:
    shape = masks.polygon(_corners(box, matrix), rect)
    cover = np.zeros((rect.height, rect.width), np.bool_)
    if shape.cover is not None:
        cover[masks.window_of(shape.rect.moved(-rect.left, -rect.top))] = shape.cover
    return cover


def _corners(box: Box, matrix: Matrix) -> list[Point]:
    left, top, right, bottom = box
    corners = (left, top), (right, top), (right, bottom), (left, bottom)
    return [_device(x, y, matrix) for x, y in corners]


def _device(x: float, y: float, matrix: Matrix) -> Point:
    a, b, c, d, dx, dy = matrix
    return Point(math.floor(a * x + c * y + dx + 0.5), math.floor(b * x + d * y + dy + 0.5))
