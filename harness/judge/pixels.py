"""Finds the pixels at which a scan leaves the band of what a correct print may show."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import cv2
import numpy as np

from inkproof.harness.geometry import Box
from inkproof.harness.judge import cores, planes
from inkproof.harness.judge.align import Alignment
from inkproof.harness.judge.dust import dust
from inkproof.harness.judge.lettering.lines import Line
from inkproof.harness.judge.patterns import patterned, wrong_tone
from inkproof.harness.judge.planes import Mask, Plane, Window
from inkproof.harness.judge.slivers import mend_seams, mend_slivers
from inkproof.harness.judge.tolerance import tolerance_band
from inkproof.harness.judge.tolerance.band import GRID, Band
from inkproof.harness.judge.tolerance.edges import EDGE_PLAY
from inkproof.harness.page import Pixels

# The ink by which a scan may leave the band. This finds thin lines and shifts.
_FINE_MARGIN = 0.045
# Further blur in points, and the margin there. Ink adds up across a stroke, and shows its width.
_SCALES = ((1.2, 0.025), (2.5, 0.018), (5.0, 0.014))
_FAINTEST_LINE = 0.05
_SMALLEST_DOT = 0.25
# On a scale where a pure primary is 1 from grey.
_COLOUR_SLACK = 0.2
# Points: around an area that the filters need to see, and the height of a strip.
_CONTEXT = 24
_STRIP = 144


class Compared(NamedTuple):
    """On the grid: both pages as they were compared, and the pixels that are wrong."""

    expected: Plane
    scanned: Plane
    wrong: Mask
    wrong_colour: Mask


def compare_pixels(alignment: Alignment, box: Box) -> Compared:
    """The box is on whole points. It is taken in strips, which keeps the planes small."""
    shape = round(box.height * GRID), round(box.width * GRID)
    compared = Compared(*np.empty((2, *shape), np.float32), *np.empty((2, *shape), np.bool_))
    cuts = np.linspace(box.top, box.bottom, math.ceil(box.height / _STRIP) + 1).round().tolist()
    strips = [box._replace(top=top, bottom=bottom) for top, bottom in pairwise(cuts)]
    cores.each(partial(_compare_strip, alignment, compared, box), strips)
    return compared


def _compare_strip(alignment: Alignment, compared: Compared, whole: Box, strip: Box) -> None:
    around = strip.inset(-_CONTEXT, -_CONTEXT).intersection(alignment.expected.box)
    area = planes.window(around, alignment.expected.per_point)
    band = tolerance_band(alignment, area, _lettered(alignment.lettering, around))
    wrong_colour = _wrong_colour(alignment, area, band.expected.shape)
    wrong = _wrong_ink(band, round(alignment.play * GRID), alignment.thresholded) | wrong_colour
    source, target = (planes.window(strip.moved(-to.left, -to.top), GRID) for to in (around, whole))
    found = band.expected, band.scanned, wrong, wrong_colour
    for plane, part in zip(compared, found, strict=True):
        plane[target] = part[source]


def _lettered(lines: Sequence[Line], around: Box) -> Mask | None:
    """On the grid, the places that are judged as text and not by their pixels."""
    if not lines:
        return None
    mask = np.zeros((round(around.height * GRID), round(around.width * GRID)), np.uint8)
    for line in lines:
        corners = (line.corners() - around[:2]) * GRID - 0.5
        cv2.fillConvexPoly(mask, np.rint(corners).astype(np.int32), (1,))
    return mask.view(np.bool_)


def _wrong_ink(band: Band, play: int, thresholded: bool) -> Mask:
    """From fine to coarse. What one scale finds is mended, so the next cannot smear it about."""
    in_pattern = patterned(band)
    scanned = band.scanned.copy()
    mend_slivers(band.expected, scanned, thresholded)
    mend_seams(band.expected, scanned)
    wrong = np.zeros(scanned.shape, np.bool_)
    if in_pattern.any():
        wrong = in_pattern & wrong_tone(band)
        np.copyto(scanned, band.expected, where=in_pattern)
    found = _excess(band.least, scanned, band.most, play) > _FINE_MARGIN + band.ripple
    lost = _lost_strokes(band.expected, scanned, play) * (band.least > 0)
    # Dust adds ink, or dims it. It does not take away a whole dot or full stop.
    wrong |= lost > _SMALLEST_DOT
    found |= lost > _FAINTEST_LINE
    del lost
    least, most = (planes.shrink(limit, GRID) for limit in (band.least, band.most))
    for sigma, margin in _SCALES:
        _settle(found, band, scanned, wrong)
        low, seen, high = (
            planes.blur(p, sigma) for p in (least, planes.shrink(scanned, GRID), most)
        )
        found = _excess(low, seen, high, play / GRID + EDGE_PLAY) > margin
        # A blur shows that a stroke is wrong; the difference itself shows where.
        found = planes.enlarged(planes.widen(found, round(sigma)), GRID)
        if found.any():
            found &= (scanned > band.most) | (scanned < band.least)
    _settle(found, band, scanned, wrong)
    return wrong


def _settle(found: Mask, band: Band, scanned: Plane, wrong: Mask) -> None:
    """Adds to `wrong` what dust does not explain, and mends all that was found in `scanned`."""
    if found.any():
        wrong |= found & ~dust(found, planes.distance(scanned, band.expected), band.expected)
        np.copyto(scanned, band.expected, where=planes.widen(found, 2 * GRID))


def _lost_strokes(expected: Plane, scanned: Plane, play: int) -> Plane:
    """A line one dot wide has less ink than the band has slack, but bare paper has none at all."""
    ridge = expected - planes.lowest(expected, 2 * GRID)
    return ridge * (planes.highest(scanned, play + 1) < 0.2 * ridge)


def _excess(least: Plane, seen: Plane, most: Plane, reach: float) -> Plane:
    """How far `seen` is outside the band, when either may slide some pixels to meet the other."""
    whole = math.ceil(reach)

    def slid(plane: Plane, extreme: Callable[[Plane, int], Plane]) -> Plane:
        far, part = extreme(plane, whole), reach / whole
        return far if part == 1 else np.asarray(cv2.addWeighted(far, part, plane, 1 - part, 0))

    excess = seen - slid(most, planes.highest)
    np.maximum(excess, slid(seen, planes.lowest) - most, out=excess)
    np.maximum(excess, least - slid(seen, planes.highest), out=excess)
    np.maximum(excess, slid(least, planes.lowest) - seen, out=excess)
    return excess


def _wrong_colour(alignment: Alignment, area: Window, shape: tuple[int, ...]) -> Mask:
    wrong = np.zeros(shape, np.bool_)
    if alignment.scanned.colour is None:
        return wrong
    seen = _chroma(alignment.scanned.colour[area], shape)
    wanted = [np.zeros(shape, np.float32)] * 2
    if alignment.expected.colour is not None:
        wanted = _chroma(alignment.expected.colour[area], shape)
    # Ink spread and JPEG change how strong a thin line's colour is, but not its hue.
    strength = np.maximum(np.hypot(*wanted), np.hypot(*seen))
    slack = _COLOUR_SLACK / 2 + _COLOUR_SLACK * 1.5 * strength
    for want, see in zip(wanted, seen, strict=True):
        wrong |= _excess(want, see, want, round(alignment.play * GRID)) > slack
    return wrong & ~dust(wrong, strength, np.hypot(*wanted))


def _chroma(colour: Pixels, shape: tuple[int, ...]) -> list[Plane]:
    """Red against cyan and green against blue, blurred past JPEG's coarser colour."""
    small = cv2.resize(colour, (shape[1], shape[0]), interpolation=cv2.INTER_AREA)
    red, green, blue = (channel.astype(np.float32) / 255 for channel in cv2.split(small))
    axes = red - (green + blue) / 2, (green - blue) * 0.866
    return [planes.blur(axis.astype(np.float32), GRID) for axis in axes]
