"""The band of ink within which a correct print stays, and the shapes that decide its width."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import cv2
import numpy as np

from inkproof.harness.judge import planes
from inkproof.harness.judge.planes import Plane

# Pixels a point at which pages are compared.
GRID = 2
# Points of blur that turn a 60 line halftone into tone and still leave 7 pt text its strokes.
FINE = 0.6
# However thin a line is, this much of its ink must be there.
LEAST_KEPT = 0.4
# The cubic through four pixels, midway between the middle two.
_CUBIC = np.array([[-1, 9, 9, -1]], np.float32) / 16


class Band(NamedTuple):
    """Ink on the grid, blurred by FINE. A correct scan stays from `least` to `most`."""

    expected: Plane
    scanned: Plane
    least: Plane
    most: Plane
    ripple: Plane
    """How much further single pixels may stray, as long as their mean does not."""

    def loosen(self, slack: Plane) -> None:
        self.least[:] -= slack
        self.most[:] += slack


class Shapes(NamedTuple):
    """What the expected page has at each place. All but `edges` run from 0 to 1."""

    tone: Plane
    """The ink as it was drawn, blurred by FINE."""
    edges: Plane
    """Points of edge in a square point."""
    alone: Plane
    """An edge with no more than one other near it, as small print has not."""
    grey: Plane
    halftone: Plane
    dotted: Plane
    screened: Plane
    """A grey of any shape, in dots or not."""


def excess(least: Plane, seen: Plane, most: Plane, reach: float, *, peaked: bool = False) -> Plane:
    """How far `seen` is outside the band, when either may slide some pixels to meet the other.

    `peaked` planes have strokes so narrow that the top of one may lie between two pixels.
    """
    whole = math.ceil(reach)

    def slid(plane: Plane, extreme: Callable[[Plane, int], Plane]) -> Plane:
        far, part = extreme(plane, whole), reach / whole
        if part != 1:
            far = np.asarray(cv2.addWeighted(far, part, plane, 1 - part, 0))
        for halfway in _halfway(plane) if peaked else ():
            (np.maximum if extreme is planes.highest else np.minimum)(far, halfway, out=far)
        return far

    furthest = seen - slid(most, planes.highest)
    np.maximum(furthest, slid(seen, planes.lowest) - most, out=furthest)
    np.maximum(furthest, least - slid(seen, planes.highest), out=furthest)
    np.maximum(furthest, slid(least, planes.lowest) - seen, out=furthest)
    return furthest


def _halfway(plane: Plane) -> Iterator[Plane]:
    """The plane half a pixel to each of the four sides."""
    for start in (1, 2):
        yield np.asarray(cv2.filter2D(plane, -1, _CUBIC, anchor=(start, 0)))
        yield np.asarray(cv2.filter2D(plane, -1, _CUBIC.T, anchor=(0, start)))
