"""A sheet as calibrated ink, upright and at a known scale."""

from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np

from inkproof.harness.geometry import POINTS_PER_INCH, Box
from inkproof.harness.judge import calibrate
from inkproof.harness.judge.light import SQUARE, Light
from inkproof.harness.judge.marks import WEDGE
from inkproof.harness.judge.planes import Mask, Plane, blur, shrink, window
from inkproof.harness.judge.register import PER_POINT, Registration, register
from inkproof.harness.judge.tones import read_wedge
from inkproof.harness.page import Page, Pixels

# Paler than these is hardly told from paper, and darker greys crowd together.
_TINTS = (0.07, 0.5)
# On a printer whose wedge is faint, this little may be a tint.
_FAINTEST_TINT = 0.035
_EVEN = 0.04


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
    grain: float = 0.0
    """Ink fainter than this is lost in the grain of the paper."""
    light: Light | None = None
    widening: float = 0.0
    """How much further than `spread` upright edges have grown, and less far level ones."""
    wedge: tuple[float, ...] | None = None
    """The ink in each step of the grey wedge."""

    @property
    def box(self) -> Box:
        """All that the map covers."""
        rows, columns = self.ink.shape
        return Box(0, 0, columns / self.per_point, rows / self.per_point)

    @cached_property
    def points(self) -> Plane:
        """The ink at one pixel a point."""
        return shrink(self.ink, round(self.per_point))

    def crop(self, box: Box) -> Plane:
        """The ink in the part of a box that is on the sheet."""
        return self.ink[window(box, self.per_point)]

    def coverage(self, ink: Plane) -> float:
        """The mean of a part of the ink. An even tint is given as the grey that prints like it."""
        share = float(np.clip(ink.mean(), 0, 1))
        if not (self.wedge and _FAINTEST_TINT < share < _TINTS[1]):
            return share
        if blur(ink, 0.7 * self.per_point).std() > _EVEN:
            return share
        grey = np.interp(share, self.wedge, [grey for _, grey in WEDGE])
        return float(np.clip(grey, min(share, _TINTS[0]), _TINTS[1]))

    def shaded(self, box: Box) -> bool:
        """Whether a shadow falls on any of a box."""
        return bool(self.light and self.light.shadow[window(box, 1 / SQUARE)].any())

    def picture(self, box: Box | None = None) -> Page:
        box = box or self.box
        dpi = self.per_point * POINTS_PER_INCH
        if self.colour is not None:
            return Page(self.colour[window(box, self.per_point)].copy(), (dpi, dpi))
        return Page(as_pixels(self.crop(box)), (dpi, dpi))


def ink_map(page: Page | Registration) -> InkMap:
    """Reads a sheet by its furniture alone. Raises UnreadableError when it cannot."""
    return read_ink(register(page))


def read_ink(registration: Registration, bare: Mask | None = None) -> InkMap:
    """`bare` is where the page should have no ink, if that is known, at one pixel a point."""
    pixels = registration.upright()
    colour = None
    if pixels.ndim == 3:
        colour, pixels = pixels, np.asarray(cv2.cvtColor(pixels, cv2.COLOR_RGB2GRAY))
        for number in range(3):
            channel = np.asarray(cv2.extractChannel(colour, number), np.uint8)
            cv2.insertChannel(as_pixels(calibrate.ink_plane(channel, bare)[0]), colour, number)
    ink, grain, light = calibrate.ink_plane(pixels, bare)
    upright, level = calibrate.edge_spread(ink)
    return InkMap(
        ink,
        PER_POINT,
        (upright + level) / 2,
        registration.resolution,
        colour,
        calibrate.edge_softness(ink),
        calibrate.mottle(ink),
        registration.bilevel,
        grain,
        light,
        (upright - level) / 2,
        read_wedge(ink),
    )


def as_ink(grey: Pixels) -> Plane:
    return np.asarray(cv2.LUT(grey, np.linspace(1, 0, 256, dtype=np.float32)))


def as_pixels(ink: Plane) -> Pixels:
    if not ink.size:
        return np.empty(ink.shape, np.uint8)
    return np.asarray(cv2.convertScaleAbs(ink, alpha=-255, beta=255))
