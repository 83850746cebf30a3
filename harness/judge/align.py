"""Lays a scan over the page that was expected."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from inkproof.harness.geometry import POINTS_PER_INCH, Box
from inkproof.harness.judge import greys
from inkproof.harness.judge.calibrate import ink_plane
from inkproof.harness.judge.cores import both
from inkproof.harness.judge.errors import UnreadableError
from inkproof.harness.judge.ink import InkMap, as_ink, as_pixels, read_ink
from inkproof.harness.judge.lettering.lines import Line
from inkproof.harness.judge.levels import mottle
from inkproof.harness.judge.light import bare_paper
from inkproof.harness.judge.locate import Points
from inkproof.harness.judge.marks import CONTENT, WEDGE_AREA
from inkproof.harness.judge.passes import width_scatter
from inkproof.harness.judge.planes import Mask, Plane, Window, blur, grown, resized, shrink, slopes
from inkproof.harness.judge.register import MESH, PER_POINT, Registration, register
from inkproof.harness.judge.rounding import slant_rounding
from inkproof.harness.judge.streaks import wipe_streaks
from inkproof.harness.judge.tones import Tones, read_tones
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
    tones: Tones | None = None
    """How greys print, if the sheet has a wedge."""
    same_dots: bool = False
    """The job places every dot, so the printer rounds nothing in its own way."""
    width_scatter: float = 0.0
    """The points by which an upright edge's spread changes from one pass of a head to another."""
    rounding: float | None = None
    """The points by which slanting edges have grown beyond the strip's, if the page shows that."""
    twin: Plane | None = None
    """The expected ink when it is drawn half a dot aside, at half as many pixels a point."""
    tone_doubt: float = 0.0
    """How much further a grey may be out, to see whether a tone curve could explain it."""
    lettering: Sequence[Line] = ()
    """The text in the printer's own fonts."""
    streaks: int = 0
    """How many faint lines right across the page were wiped from the scan."""

    @property
    def thresholded(self) -> bool:
        """The scan is only black and white, and does not hold the expected dots as they are."""
        expected, scanned = self.expected, self.scanned
        changes = scanned.spread - expected.spread, scanned.softness - expected.softness
        return scanned.bilevel and not (expected.bilevel and max(map(abs, changes)) < 0.005)

    @cached_property
    def whitened(self) -> Mask | None:
        """At one pixel a point, the pale greys, if the scanner has turned them white."""
        return greys.whitened(self.expected, self.scanned)

    def as_printed(self, area: Window) -> Plane:
        """The expected ink, grown by the spread that the scan shows."""
        if self.fattened is not None:
            return as_ink(self.fattened[area])
        growth = self.scanned.spread - self.expected.spread
        return grown(self.expected.ink[area], growth * self.expected.per_point)


def align(
    expected: Page | Registration, scan: Page | Registration, lettering: Sequence[Line] = ()
) -> Alignment:
    """Raises UnreadableError, saying what to do, when either page cannot be placed.

    `lettering` is the text that is in the printer's own fonts.
    """
    registration, drawn = both(lambda: _registered(scan), lambda: _read(expected))
    original, wanted = drawn
    bare = bare_paper(wanted.points)
    scanned = read_ink(registration, bare)
    bow = _bow(wanted.points, scanned.points)
    if np.abs(bow).max() > _NEGLIGIBLE_BOW:
        del scanned
        scanned = read_ink(registration.shifted(bow), bare)
    fattened = None
    if fat := with_fat_dots(original.source, scanned.spread - wanted.spread):
        reduced = Page(resized(fat.pixels, *original.page.pixels.shape[1::-1]), original.page.dpi)
        fattened = as_pixels(ink_plane(replace(original, page=reduced).upright())[0])
    return Alignment(
        wanted,
        replace(scanned, mottle=max(scanned.mottle, mottle(wanted.points, scanned.points))),
        fattened=fattened,
        tones=None if scanned.shaded(WEDGE_AREA) else read_tones(wanted.ink, scanned.ink),
        width_scatter=width_scatter(registration.across_ticks(), PER_POINT),
        rounding=slant_rounding(wanted, scanned, lettering),
        lettering=lettering,
        streaks=wipe_streaks(scanned.ink, bare),
    )


def _registered(scan: Page | Registration) -> Registration:
    registration = register(scan)
    require_resolution(registration.resolution)
    return registration


def _read(expected: Page | Registration) -> tuple[Registration, InkMap]:
    try:
        original = register(expected)
        return original, read_ink(original)
    except UnreadableError as error:
        raise UnreadableError(
            "the expected page does not show a whole sheet with its marks; "
            "check that the job fits the printer's paper"
        ) from error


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
    wanted, seen = (blur(plane, 1.0) for plane in (expected, scanned))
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
