"""The band of ink within which a correct print stays, and the shapes that decide its width."""

from typing import NamedTuple

from inkproof.harness.judge.planes import Plane

# Pixels a point at which pages are compared.
GRID = 2
# Points of blur that turn a 60 line halftone into tone and still leave 7 pt text its strokes.
FINE = 0.6
# However thin a line is, this much of its ink must be there.
LEAST_KEPT = 0.4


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
    screened: Plane
    """A grey of any shape, in dots or not."""
