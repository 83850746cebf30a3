"""QuickDraw's shapes as PostScript paths."""

import math
from collections.abc import Sequence

from inkproof.harness.drivers.device import XY, Curve, Figure, Pen
from inkproof.harness.drivers.postscript.syntax import numbers
from inkproof.harness.geometry import Box

_STRETCH = 3
_SMALLEST_RADIUS = 0.001  # any less is written as 0, and a matrix scaled by 0 is an error


def rectangle(box: Box) -> str:
    """The operands of the prologue's rectangle procedures."""
    return numbers(max(box.width, 0), max(box.height, 0), box.left, box.top)


def polyline(points: Sequence[XY]) -> str:
    steps = (f"{numbers(*point)} Qn" for point in points[1:])
    return "\n".join([f"{numbers(*points[0])} Qm", *steps])


def sweep(start: XY, end: XY) -> str:
    (x0, y0), (x1, y1) = sorted((start, end))
    return f"{numbers(x1 - x0, y1 - y0, x0, y0)} Ql"


def curve(spline: Curve) -> str:
    pieces = (f"{numbers(*a, *b, *end)} Qu" for a, b, end in spline.pieces)
    return "\n".join([f"{numbers(*spline.start)} Qm", *pieces]) + (" Qz" if spline.closed else "")


def stretches(spline: Curve) -> list[Curve]:
    """Three quarters of a piece at a time. They overlap, so that no joint shows."""
    spline = _halved(_halved(spline))
    pieces = spline.pieces + spline.pieces[: spline.closed]
    starts = [spline.start, *(end for _, _, end in pieces)]
    return [
        Curve(starts[at], pieces[at : at + _STRETCH], closed=False)
        for at in range(0, len(pieces) - 1, _STRETCH - 1)
    ]


def _halved(spline: Curve) -> Curve:
    """The same curve in twice as many pieces, by de Casteljau's construction."""
    pieces, start = [], spline.start
    for first, second, end in spline.pieces:
        a, b, c = _middle(start, first), _middle(first, second), _middle(second, end)
        before, after = _middle(a, b), _middle(b, c)
        pieces += [(a, before, _middle(before, after)), (after, c, end)]
        start = end
    return spline._replace(pieces=tuple(pieces))


def _middle(a: XY, b: XY) -> XY:
    return (a[0] + b[0]) / 2, (a[1] + b[1]) / 2


def filled(figure: Figure) -> str:
    if figure.extent < 360:
        return f"{numbers(*figure.box.centre)} Qm {outline(figure)} Qz"
    return outline(figure)


def framed(figure: Figure, pen: Pen) -> str:
    """The band between a figure and its inset, to be filled by the even-odd rule."""
    inner = figure.inset(pen.width, pen.height)
    if inner.box.empty:
        return filled(figure)
    if figure.extent < 360:
        start, end = (
            _on_same_ray(figure, inner, figure.start + turn) for turn in (0, figure.extent)
        )
        back = _ellipse(end, start, inner.corner, inner.box.centre)
        return f"{outline(figure)} {back} Qa Qz"
    return f"{outline(figure)}\n{outline(inner)}"


def middle(figure: Figure, pen: Pen, *, laser_prep: bool) -> Figure:
    """The line along which Apple's drivers stroke a frame."""
    left, top, right, bottom = figure.box.inset(pen.width / 2, pen.height / 2)
    box = Box(min(left, right), min(top, bottom), max(left, right), max(top, bottom))
    corner = min(figure.corner[0], box.width), min(figure.corner[1], box.height)
    if laser_prep and figure.corner != (figure.box.width, figure.box.height):
        corner = (min(figure.corner[0] - pen.width / 2, box.width, box.height) - pen.width,) * 2
    return figure._replace(box=box, corner=corner)


def outline(figure: Figure) -> str:
    """Closed, unless the figure is an arc."""
    box, (width, height) = figure.box, figure.corner
    if figure.extent < 360:
        start = figure.start - 90
        return f"{_ellipse(start, start + figure.extent, figure.corner, box.centre)} Qe"
    if (width <= 0 or height <= 0) and figure.corner != (box.width, box.height):
        return f"{rectangle(box)} Qr"
    left, top, right, bottom = box.inset(width / 2, height / 2)
    start_point = f"{numbers(box.right, bottom)} Qm"
    if width >= box.width and height >= box.height:
        return f"{start_point} {_ellipse(0, 360, figure.corner, box.centre)} Qe Qz"
    centres = (right, bottom), (left, bottom), (left, top), (right, top)
    quarters = (
        f"{_ellipse(90 * turn, 90 * turn + 90, figure.corner, centre)} Qe"
        for turn, centre in enumerate(centres)
    )
    return "\n".join([start_point, *quarters]) + " Qz"


def _on_same_ray(outer: Figure, inner: Figure, degrees: float) -> float:
    """PostScript's angle on the inner oval, which has other proportions than the outer one."""
    across = math.sin(math.radians(degrees)) * outer.box.width / inner.box.width
    up = math.cos(math.radians(degrees)) * outer.box.height / inner.box.height
    return math.degrees(math.atan2(across, up)) - 90


def _ellipse(start: float, end: float, size: XY, centre: XY) -> str:
    radii = (max(length / 2, _SMALLEST_RADIUS) for length in size)
    return numbers(start, end, *radii, *centre)
