"""Lays a scan over the page that was expected."""

from dataclasses import dataclass, replace

import numpy as np

from inkproof.harness.geometry import POINTS_PER_INCH, Box
from inkproof.harness.judge.calibrate import ink_plane
from inkproof.harness.judge.errors import UnreadableError
from inkproof.harness.judge.ink import InkMap, as_pixels, read_ink
from inkproof.harness.judge.locate import Points
from inkproof.harness.judge.marks import CONTENT
from inkproof.harness.judge.planes import Mask, Plane, Window, blur, grown, resized, shrink, slopes
from inkproof.harness.judge.register import MESH, PER_POINT, register
from inkproof.harness.page import Page, Pixels

__all__ = ["Alignment", "UnreadableError", "align"]

# Points by which ink may be out of place on flat paper.
PLAY = 0.5
# In points a pixel. 150 dpi passes, even of a sheet printed a little small.
_COARSEST_SCAN = 0.6
# Between the ticks a lens bows the image and damp paper cockles. The content may correct for that
# by this much at most, averaged over more than a probe's size, which is too little to hide a fault.
_MOST_BOW = 0.5
_BOW_SIGMA = 56
_NEGLIGIBLE_BOW = 0.15
_NEGLIGIBLE_SPREAD = 0.02


@dataclass(frozen=True, eq=False)
class Alignment:
    """Two maps of one sheet, pixel over pixel."""

    expected: InkMap
    scanned: InkMap
    content: Box = CONTENT
    """What is judged unless another box is asked for."""
    play: float = PLAY
    """The points by which ink may be out of place. It is more on paper that was not flat."""
    unseen: Mask | None = None
    """At one pixel a point, the part of the page that is outside the scan."""
    flat: bool = True
    """False if the paper was curled, and so lay under a camera and not on a scanner."""
    leap: float = 0.0
    """The most points of shift across a blank band that were put down to the paper's feed."""
    fattened: Pixels | None = None
    """The expected page after the scan's spread, if its dots are finer than the maps can hold."""

    @property
    def thresholded(self) -> bool:
        """The scan is only black and white, and does not hold the expected dots as they are."""
        expected, scanned = self.expected, self.scanned
        changes = scanned.spread - expected.spread, scanned.softness - expected.softness
        return scanned.bilevel and not (expected.bilevel and max(map(abs, changes)) < 0.005)

    def as_printed(self, area: Window) -> Plane:
        """The expected ink, grown by the spread that the scan shows."""
        if self.fattened is not None:
            ink = (~self.fattened[area]).astype(np.float32)
            ink /= 255
            return ink
        growth = self.scanned.spread - self.expected.spread
        return grown(self.expected.ink[area], growth * self.expected.per_point)


def align(expected: Page, scan: Page) -> Alignment:
    """Raises UnreadableError, saying what to do, when either page cannot be placed."""
    registration = register(scan)
    require_resolution(registration.resolution)
    try:
        original = register(expected)
        wanted = read_ink(original)
    except UnreadableError as error:
        raise UnreadableError(
            "the expected page does not show a whole sheet with its marks; "
            "check that the job fits the printer's paper"
        ) from error
    scanned = read_ink(registration)
    bow = _bow(wanted.ink, scanned.ink)
    if np.abs(bow).max() > _NEGLIGIBLE_BOW:
        del scanned
        scanned = read_ink(registration.shifted(bow))
    if (fat := with_fat_dots(expected, scanned.spread - wanted.spread)) is None:
        return Alignment(wanted, scanned)
    reduced = Page(resized(fat.pixels, *original.page.pixels.shape[1::-1]), original.page.dpi)
    fattened = as_pixels(ink_plane(replace(original, page=reduced).upright()))
    return Alignment(wanted, scanned, fattened=fattened)


def with_fat_dots(page: Page, growth: float) -> Page | None:
    """The page in grey with its ink grown, or None if growing its ink map comes to the same."""
    per_point = min(page.dpi) / POINTS_PER_INCH
    if per_point < 1.1 * PER_POINT or growth < _NEGLIGIBLE_SPREAD:
        return None
    return Page(grown(page.grey(), -growth * per_point), page.dpi)


def require_resolution(resolution: float) -> None:
    if resolution > _COARSEST_SCAN:
        raise UnreadableError(
            f"the sheet is scanned at only {72 / resolution:.0f} dpi; scan it again at 300 dpi"
        )


def _bow(expected: Plane, scanned: Plane) -> Points:
    """What misalignment is left, for each square of the mesh: one step of Lucas and Kanade."""
    wanted, seen = (blur(shrink(plane, PER_POINT), 1.0) for plane in (expected, scanned))
    error = wanted - seen
    field = []
    for slope in slopes((wanted + seen) / 2):
        evidence = shrink(slope * slope, MESH) + 1e-9
        shift = shrink(slope * error, MESH) / evidence
        # Each square with edges has one vote, and none if it asks for more than a bow explains.
        votes = evidence / (evidence + 5e-4) * (np.abs(shift) < 1.5 * _MOST_BOW)
        sigma = _BOW_SIGMA / MESH
        field.append(blur(votes * shift, sigma) / (blur(votes, sigma) + 0.02))
    return np.stack(field, axis=-1, dtype=np.float64).clip(-_MOST_BOW, _MOST_BOW)
