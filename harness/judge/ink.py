"""A sheet as calibrated ink, upright and at a known scale."""

from dataclasses import dataclass

import cv2
import numpy as np

from inkproof.harness.geometry import POINTS_PER_INCH, Box
from inkproof.harness.judge import calibrate
from inkproof.harness.judge.planes import Plane, window
from inkproof.harness.judge.register import PER_POINT, Registration, register
from inkproof.harness.page import Page, Pixels


@dataclass(frozen=True, eq=False)
class InkMap:
    """The ink on a sheet or page, from 0 for paper to 1 for solid black. Lengths are in points."""

    ink: Plane
    per_point: float
    spread: float
    """How far each edge of ink has grown. A line of width w holds w + 2 * spread of ink."""
    resolution: float
    """The side of a pixel of the original page."""
    colour: Pixels | None = None
    """RGB on the grid of `ink`, with paper as white and ink as black, if the page had colour."""
    softness: float = 0.0
    """The standard deviation of the blur at an edge."""
    mottle: float = 0.0
    """How far solid ink falls short of 1 in its thinner places."""
    bilevel: bool = False
    """The original page held only black and white."""

    @property
    def box(self) -> Box:
        """All that the map covers."""
        rows, columns = self.ink.shape
        return Box(0, 0, columns / self.per_point, rows / self.per_point)

    def crop(self, box: Box) -> Plane:
        """The ink in the part of a box that is on the sheet."""
        return self.ink[window(box, self.per_point)]

    def picture(self, box: Box | None = None) -> Page:
        box = box or self.box
        dpi = self.per_point * POINTS_PER_INCH
        if self.colour is not None:
            return Page(self.colour[window(box, self.per_point)].copy(), (dpi, dpi))
        return Page(as_pixels(self.crop(box)), (dpi, dpi))


def ink_map(page: Page) -> InkMap:
    """Reads a sheet by its furniture alone. Raises UnreadableError when it cannot."""
    return read_ink(register(page))


def read_ink(registration: Registration) -> InkMap:
    pixels = registration.upright()
    colour = None
    if pixels.ndim == 3:
        channels = [as_pixels(calibrate.ink_plane(np.asarray(c))) for c in cv2.split(pixels)]
        colour = np.asarray(cv2.merge(channels), np.uint8)
        pixels = np.asarray(cv2.cvtColor(pixels, cv2.COLOR_RGB2GRAY))
    ink = calibrate.ink_plane(pixels)
    return InkMap(
        ink,
        PER_POINT,
        calibrate.edge_spread(ink),
        registration.resolution,
        colour,
        calibrate.edge_softness(ink),
        calibrate.mottle(ink),
        registration.bilevel,
    )


def as_pixels(ink: Plane) -> Pixels:
    if not ink.size:
        return np.empty(ink.shape, np.uint8)
    return np.asarray(cv2.convertScaleAbs(ink, alpha=-255, beta=255))
