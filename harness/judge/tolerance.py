"""How much ink a correct print may show at each place, given what its strip shows."""

from typing import NamedTuple

import cv2
import numpy as np

from inkproof.harness.judge import planes
from inkproof.harness.judge.align import Alignment
from inkproof.harness.judge.planes import Plane, Window
from inkproof.harness.page import Pixels

# Pixels a point at which pages are compared.
GRID = 2
# Points of blur that turn a 60 line halftone into tone and still leave 7 pt text its strokes.
FINE = 0.6

# Points by which an edge may differ once the strip's spread is allowed for, and the part of that
# spread which is itself in doubt.
EDGE_SLACK = 0.08
SPREAD_DOUBT = 0.25
# More for thin strokes, as no two rasterisers round them to the same whole number of dots.
THIN_EDGE_SLACK = 0.1
# More under a camera, whose focus and exposure change across curled paper.
DEFOCUS = 0.15
# The part of the way from paper to black by which a grey may differ, and a halftone, whose dots
# gain more than the strip's bars can tell.
TONE_SLACK = 0.08
HALFTONE_SLACK = 0.13
BILEVEL_SLACK = 0.25
# The moire between a halftone and a scanner's pixels, which only further blur removes.
HALFTONE_RIPPLE = 0.08
# However thin a line is, this much of its ink must be there.
LEAST_KEPT = 0.4
# Real inks are darker or lighter than the colours that they stand for.
COLOUR_TONE_SLACK = 0.15


class Band(NamedTuple):
    """Ink on the grid, blurred by FINE. A correct scan stays from `least` to `most`."""

    expected: Plane
    scanned: Plane
    least: Plane
    most: Plane
    ripple: Plane
    """How much further single pixels may stray, as long as their mean does not."""


def tolerance_band(alignment: Alignment, area: Window) -> Band:
    """`area` is in the maps' own pixels, and spans whole points."""
    expected, scanned = alignment.expected, alignment.scanned
    factor = round(expected.per_point / GRID)
    growth = scanned.spread - expected.spread
    sharp = alignment.as_printed(area)
    # Both end up equally soft, whichever began the softer.
    softest = max(expected.softness, scanned.softness)
    wanted, seen = (
        planes.blur(planes.shrink(ink, factor), GRID * np.sqrt(FINE**2 + softest**2 - own**2))
        for ink, own in ((sharp, expected.softness), (scanned.ink[area], scanned.softness))
    )
    edges = planes.shrink(planes.steepness(sharp), factor) * expected.per_point
    edges = planes.blur(edges, GRID * FINE)
    thin = np.clip(4 - 5 * planes.highest(wanted, GRID), 0, 1)
    edge_slack = edges * (EDGE_SLACK + SPREAD_DOUBT * abs(growth) + THIN_EDGE_SLACK * thin)
    # Tone has most room in the middle of the range, and none on paper or on solid ink.
    greyness = planes.blur(_greyness(planes.shrink(sharp, factor)), GRID * FINE)
    slack = np.minimum(edge_slack + TONE_SLACK * greyness, HALFTONE_SLACK)
    del sharp, edge_slack
    if expected.colour is not None:
        slack += COLOUR_TONE_SLACK * _saturation(expected.colour[area], factor)
    if alignment.thresholded:
        # A threshold keeps or loses a halftone's dots by chance, so only print on a grey shows.
        slack += BILEVEL_SLACK * planes.highest(_flat_grey(wanted), 8 * GRID)
    # Solid ink with thin places is still solid.
    solid = np.clip(wanted * 10 - 8.5, 0, 1)
    seen += solid * np.clip(wanted - seen, 0, 1.5 * scanned.mottle)
    # Only a halftone has more than a point of edge in every square point.
    halftone = np.clip(2 * planes.mean_over(edges, 4 * GRID) - 2, 0, 1)
    # Mottle makes a grey lighter or darker in places, but it does not make a stroke wider.
    mottled = 0.5 * scanned.mottle * wanted * (1 - solid)
    least = np.maximum(wanted - slack - mottled, LEAST_KEPT * wanted)
    most = wanted + slack + mottled * np.maximum(halftone, greyness)
    if not alignment.flat:
        least -= DEFOCUS * edges * wanted
        most += DEFOCUS * edges
    del mottled, solid, slack
    if growth > 0 and not alignment.thresholded:
        least += (wanted - least) * _crowding(expected.ink[area], wanted, factor)
    if growth < 0:
        # Thin bars may only mean that this printer rounds rectangles down; text need not follow.
        unshrunk = planes.blur(planes.shrink(expected.ink[area], factor), GRID * FINE)
        most += np.maximum(unshrunk - wanted, 0) * thin * (1 - halftone)
    return Band(wanted, seen, least, most, HALFTONE_RIPPLE * halftone)


def _crowding(drawn: Plane, printed: Plane, factor: int) -> Plane:
    """Spreading dots crowd the dark greys together, so that there a small step is a large fault.

    Returns the part of its white that a flat grey has lost, up to a half.
    """
    before, after = planes.shrink(drawn, factor * GRID), planes.shrink(printed, GRID)
    before, after = planes.blur(before, 1), planes.blur(after, 1)
    flat = planes.highest(after, 2) - planes.lowest(after, 2) < 0.08
    lost = np.clip((after - before) / (1.02 - before), 0, 0.5) * flat * (before < 0.9)
    return planes.stretch(lost.astype(np.float32), printed.shape)


def _saturation(colour: Pixels, factor: int) -> Plane:
    size = colour.shape[1] // factor, colour.shape[0] // factor
    red, green, blue = cv2.split(cv2.resize(colour, size, interpolation=cv2.INTER_AREA))
    reach = cv2.max(cv2.max(red, green), blue) - cv2.min(cv2.min(red, green), blue)
    return planes.blur(reach.astype(np.float32) / np.float32(255), GRID * FINE)


def _greyness(ink: Plane) -> Plane:
    """Near 1 on a flat middle grey. Edges have their own slack, and thin lines are all edge."""
    flat = np.minimum(planes.lowest(ink, 1), 1 - planes.highest(ink, 1))
    return np.asarray(np.clip(flat * 8, 0, 1))


def _flat_grey(tone: Plane) -> Plane:
    low, high = planes.lowest(tone, GRID), planes.highest(tone, GRID)
    return ((low > 0.05) & (high < 0.95) & (high - low < 0.3 * low)).astype(np.float32)
