"""Finds the places where a scan differs from what was expected."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import product

import cv2
import numpy as np

from inkproof.harness.geometry import Box
from inkproof.harness.judge import planes
from inkproof.harness.judge.align import Alignment
from inkproof.harness.judge.dust import dust
from inkproof.harness.judge.kinds import LONGEST_MOVE, Kind, kind_of
from inkproof.harness.judge.patterns import patterned, wrong_tone
from inkproof.harness.judge.planes import Mask, Plane, Window
from inkproof.harness.judge.tolerance import GRID, Band, tolerance_band
from inkproof.harness.page import Pixels

__all__ = ["Difference", "Kind", "compare"]

# Further blur in points, and the ink by which a scan may leave the band there. The first finds
# thin lines and shifts; in the others a stroke's ink adds up across it, which shows its width.
_SCALES = ((0.0, 0.045), (1.2, 0.025), (2.5, 0.018), (5.0, 0.014))
_FAINTEST_LINE = 0.05
_SMALLEST_DOT = 0.2
# On a scale where a pure primary is 1 from grey.
_COLOUR_SLACK = 0.2
# Differing pixels within twice this many points are one difference.
_GATHER = 3
# Points around a box that the filters and the naming of a move need to see.
_CONTEXT = 24


@dataclass(frozen=True)
class Difference:
    """An area of the sheet, in points, and how the scan differs there."""

    box: Box
    kind: Kind


def compare(alignment: Alignment, box: Box | None = None) -> list[Difference]:
    """The differences inside a box, from the top down. An empty list is a match."""
    box, page = box or alignment.content, alignment.expected.box
    if box.intersection(page).empty:
        return []
    whole = Box(*map(math.floor, box[:2]), *map(math.ceil, box[2:]))
    around = whole.inset(-_CONTEXT, -_CONTEXT).intersection(page)
    area = planes.window(around, alignment.expected.per_point)
    inside = np.zeros((round(around.height * GRID), round(around.width * GRID)), np.bool_)
    inside[planes.window(box.moved(-around.left, -around.top), GRID)] = True
    wrong_colour = _wrong_colour(alignment, area, inside.shape) & inside
    band = tolerance_band(alignment, area)
    wrong_ink = _wrong_ink(band, round(alignment.play * GRID)) & inside
    differences = []
    for found, pixels in _groups(wrong_ink | wrong_colour):
        view = planes.window(found.inset(-LONGEST_MOVE, -LONGEST_MOVE), GRID)
        differing = np.zeros(inside.shape, np.bool_)
        differing[planes.window(found, GRID)] = pixels
        kind = _kind(band, view, differing[view], wrong_colour[view])
        differences.append(Difference(found.moved(around.left, around.top), kind))
    gains = [found for found in differences if found.kind in (Kind.WIDER, Kind.EXTRA)]
    losses = [found for found in differences if found.kind in (Kind.NARROWER, Kind.MISSING)]
    moved = {found for pair in product(gains, losses) if _opposite(*pair) for found in pair}
    differences = [replace(one, kind=Kind.MOVED) if one in moved else one for one in differences]
    return sorted(differences, key=lambda difference: (difference.box.top, difference.box.left))


def _opposite(one: Difference, two: Difference) -> bool:
    """A solid that has moved gains a strip along one edge and loses its like along the other."""
    if max(min(found.box.width, found.box.height) for found in (one, two)) > LONGEST_MOVE:
        return False
    alike = math.dist((one.box.width, one.box.height), (two.box.width, two.box.height)) < 2
    alike &= math.dist(one.box.centre, two.box.centre) < 4 * max(one.box.width, one.box.height)
    across, down = np.abs(np.subtract(one.box.centre, two.box.centre))
    return alike and bool((across if one.box.width > one.box.height else down) < 2)


def _kind(band: Band, view: Window, differing: Mask, wrong_colour: Mask) -> Kind:
    expected, scanned = band.expected[view], band.scanned[view]
    inked_on_both = np.minimum(expected, scanned) > 0.04
    if (wrong_colour & differing & inked_on_both).sum() > 0.4 * differing.sum():
        return Kind.COLOUR
    return kind_of(expected, scanned, differing)


def _wrong_ink(band: Band, play: int) -> Mask:
    """From fine to coarse. What one scale finds is mended, so the next cannot smear it about."""
    in_pattern = patterned(band)
    scanned = band.scanned.copy()
    wrong = np.zeros(scanned.shape, np.bool_)
    if in_pattern.any():
        wrong = in_pattern & wrong_tone(band)
        np.copyto(scanned, band.expected, where=in_pattern)
    for sigma, margin in _SCALES:
        excess = _excess(band.least, scanned, band.most, play, sigma)
        if sigma:
            # A blur shows that a stroke is wrong; the difference itself shows where.
            found = planes.widen(excess > margin, round(sigma * GRID))
            found &= (scanned > band.most) | (scanned < band.least)
        else:
            lost = _lost_strokes(band.expected, scanned, play)
            found = (excess > margin + band.ripple) | (lost > _FAINTEST_LINE)
            # Dust adds ink, or dims it. It does not take away a whole dot or full stop.
            wrong |= lost > _SMALLEST_DOT
            del lost
        wrong |= found & ~dust(found, np.abs(scanned - band.expected), band.expected)
        np.copyto(scanned, band.expected, where=planes.widen(found, 2 * GRID))
    return wrong


def _lost_strokes(expected: Plane, scanned: Plane, play: int) -> Plane:
    """A line one dot wide has less ink than the band has slack, but bare paper has none at all."""
    ridge = expected - planes.lowest(expected, 2 * GRID)
    return ridge * (planes.highest(scanned, play + 1) < 0.2 * ridge)


def _excess(least: Plane, seen: Plane, most: Plane, reach: int, sigma: float = 0) -> Plane:
    """How far `seen` is outside the band, when either may slide some pixels to meet the other."""
    seen, limit = planes.blur(seen, sigma * GRID), planes.blur(most, sigma * GRID)
    excess = seen - planes.highest(limit, reach)
    np.maximum(excess, planes.lowest(seen, reach) - limit, out=excess)
    limit = planes.blur(least, sigma * GRID)
    np.maximum(excess, limit - planes.highest(seen, reach), out=excess)
    np.maximum(excess, planes.lowest(limit, reach) - seen, out=excess)
    return excess


def _groups(found: Mask) -> Iterator[tuple[Box, Mask]]:
    """The box, in points from the mask's corner, and the pixels in it of each cluster."""
    if not found.any():
        return
    joined = planes.widen(found, _GATHER * GRID).view(np.uint8)
    count, labels, stats, _ = cv2.connectedComponentsWithStats(joined)
    for label in range(1, count):
        left, top, width, height = stats[label, :4].tolist()
        view = np.s_[top : top + height, left : left + width]
        pixels = found[view] & (labels[view] == label)
        x, y, width, height = cv2.boundingRect(pixels.view(np.uint8))
        edges = left + x, top + y, left + x + width, top + y + height
        yield Box(*(edge / GRID for edge in edges)), pixels[y : y + height, x : x + width]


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
