"""The geometry behind the smoothing and rotation comments."""

import math
from collections.abc import Sequence

from inkproof.harness.drivers.device import XY, Curve, Matrix
from inkproof.harness.quickdraw.comments import Flip


def spline(vertices: Sequence[XY], *, closed: bool) -> Curve:
    """The quadratic B-spline with these control points, as cubic pieces. It needs two or more."""
    points = list(vertices)
    if closed:
        if points[-1] == points[0] and len(points) > 2:
            points.pop()
        points += points[:2]
    else:
        # Mirroring each end's neighbour in it makes the curve reach the end.
        points[0], points[-1] = _mix(points[1], points[0], 2), _mix(points[-2], points[-1], 2)
    pieces = tuple(
        (_mix(before, at, 5 / 6), _mix(after, at, 5 / 6), _mix(at, after, 1 / 2))
        for before, at, after in zip(points, points[1:], points[2:], strict=False)
    )
    if not pieces:
        return Curve(vertices[0], ((vertices[0], vertices[1], vertices[1]),), closed)
    return Curve(_mix(points[0], points[1], 1 / 2), pieces, closed)


def turning(angle: float, flip: Flip, centre: XY) -> Matrix:
    """Turns clockwise about a centre, and then mirrors about it."""
    cos, sin = math.cos(math.radians(angle)), math.sin(math.radians(angle))
    across = -1 if flip is Flip.HORIZONTAL else 1
    down = -1 if flip is Flip.VERTICAL else 1
    a, b, c, d = across * cos, down * sin, -across * sin, down * cos
    x, y = centre
    return a, b, c, d, x - a * x - c * y, y - b * x - d * y


def _mix(start: XY, end: XY, share: float) -> XY:
    return start[0] + (end[0] - start[0]) * share, start[1] + (end[1] - start[1]) * share
