"""Finds the pixels at which a scan leaves the band of what a correct print may show."""

import math
from collections.abc import Sequence
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import cv2
import numpy as np

from inkproof.harness.geometry import Box
from inkproof.harness.judge import cores, planes
from inkproof.harness.judge.align import Alignment
from inkproof.harness.judge.dust import dust
from inkproof.harness.judge.hues import wrong_colour
from inkproof.harness.judge.ink import as_pixels
from inkproof.harness.judge.lettering.lines import Line
from inkproof.harness.judge.patterns import patterned, wrong_tone
from inkproof.harness.judge.planes import Mask, Plane, Window
from inkproof.harness.judge.slivers import mend_seams, mend_slivers
from inkproof.harness.judge.tolerance import tolerance_band
from inkproof.harness.judge.tolerance.band import GRID, Band, excess
from inkproof.harness.judge.tolerance.edges import EDGE_PLAY
from inkproof.harness.page import Pixels

# The ink by which a scan may leave the band. This finds thin lines and shifts.
_FINE_MARGIN = 0.045
# Further blur in points, and the margin there. Ink adds up across a stroke, and shows its width.
_SCALES = ((1.2, 0.025), (2.5, 0.018), (5.0, 0.014))
_FAINTEST_LINE = 0.05
_SMALLEST_DOT = 0.25
# In points. A mark that is thinner than this may be what rounding left of none.
_THINNEST_DOT = 0.75
# Points: around an area that the filters need to see, and the height of a strip.
_CONTEXT = 24
_STRIP = 144


class Compared(NamedTuple):
    """On the grid: both pages as they were compared, and the pixels that are wrong."""

    expected: Pixels
    scanned: Pixels
    wrong: Mask
    wrong_colour: Mask


def compare_pixels(alignment: Alignment, box: Box, judged: Sequence[Box]) -> Compared:
    """The box is on whole points, and holds those that are `judged`.

    It is taken in strips, which keeps the planes small.
    """
    shape = round(box.height * GRID), round(box.width * GRID)
    compared = Compared(*np.empty((2, *shape), np.uint8), *np.empty((2, *shape), np.bool_))
    cuts = np.linspace(box.top, box.bottom, math.ceil(box.height / _STRIP) + 1).round().tolist()
    strips = [box._replace(top=top, bottom=bottom) for top, bottom in pairwise(cuts)]
    cores.each(partial(_compare_strip, alignment, compared, box, judged), strips)
    return compared


def _compare_strip(
    alignment: Alignment, compared: Compared, whole: Box, judged: Sequence[Box], strip: Box
) -> None:
    around = strip.inset(-_CONTEXT, -_CONTEXT).intersection(alignment.expected.box)
    area = planes.window(around, alignment.expected.per_point)
    band = tolerance_band(alignment, area, _lettered(alignment.lettering, around))
    inside = np.zeros(band.expected.shape, np.bool_)
    for box in judged:
        inside[planes.window(box.moved(-around.left, -around.top), GRID)] = True
    off_colour = wrong_colour(alignment, area, band)
    wrong = _wrong_ink(alignment, area, band, inside) | off_colour
    source, target = (planes.window(strip.moved(-to.left, -to.top), GRID) for to in (around, whole))
    found = as_pixels(band.expected), as_pixels(band.scanned), wrong, off_colour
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


def _wrong_ink(alignment: Alignment, area: Window, band: Band, judged: Mask) -> Mask:
    """From fine to coarse. What one scale finds is mended, so the next cannot smear it about."""
    scanned, play = band.scanned.copy(), round(alignment.play * GRID)
    mend_slivers(band.expected, scanned, alignment.thresholded)
    mend_seams(band.expected, scanned)
    wrong = np.zeros(scanned.shape, np.bool_)
    if not alignment.same_dots and (in_pattern := patterned(band)).any():
        wrong = in_pattern & wrong_tone(band)
        np.copyto(scanned, band.expected, where=in_pattern)
    found = excess(band.least, scanned, band.most, play) > _FINE_MARGIN + band.ripple
    lost = _lost_strokes(band, scanned, play)
    # Dust adds ink, or dims it. It does not take away a whole dot or full stop.
    gone = lost > _SMALLEST_DOT
    wrong |= gone if alignment.same_dots else _whole_dots(gone, alignment.expected.ink[area])
    found |= lost > _FAINTEST_LINE
    del lost
    least, most = (planes.shrink(limit, GRID) for limit in (band.least, band.most))
    for sigma, margin in _SCALES:
        _settle(found, judged, band, scanned, wrong)
        low, seen, high = (
            planes.blur(p, sigma) for p in (least, planes.shrink(scanned, GRID), most)
        )
        found = excess(low, seen, high, play / GRID + EDGE_PLAY, peaked=sigma < 2) > margin
        # A blur shows that a stroke is wrong; the difference itself shows where.
        found = planes.enlarged(planes.widen(found, round(sigma)), GRID)
        if found.any():
            found &= (scanned > band.most) | (scanned < band.least)
    _settle(found, judged, band, scanned, wrong)
    return wrong


def _settle(found: Mask, judged: Mask, band: Band, scanned: Plane, wrong: Mask) -> None:
    """Adds to `wrong` what dust does not explain, and mends all that was found in `scanned`."""
    if found.any():
        # What differs in a caption is no company for a speck beside it.
        counted = found & judged
        wrong |= counted & ~dust(counted, scanned - band.expected, band.expected)
        np.copyto(scanned, band.expected, where=planes.widen(found, 2 * GRID))


def _whole_dots(gone: Mask, sharp: Plane) -> Mask:
    """The places on the grid at which the `sharp` expected ink is too thick to be a sliver."""
    whole, zoom = np.zeros_like(gone), len(sharp) // len(gone)
    for view, own in planes.pieces(gone):
        rows, columns = planes.around(view, 2 * GRID)
        ink = sharp[
            rows.start * zoom : rows.stop * zoom, columns.start * zoom : columns.stop * zoom
        ]
        if planes.lowest(ink, int(_THINNEST_DOT * GRID * zoom / 2)).max() > 0.55:
            whole[view] |= own
    return whole


def _lost_strokes(band: Band, scanned: Plane, play: int) -> Plane:
    """A line one dot wide has less ink than the band has slack, but bare paper has none at all."""
    ridge = band.expected - planes.lowest(band.expected, 2 * GRID)
    bare = planes.highest(scanned, play + 1) < np.minimum(0.2 * ridge, band.least / 2)
    return np.asarray(ridge * bare)
