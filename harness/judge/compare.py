"""Finds the places where a scan differs from what was expected."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import combinations

import cv2
import numpy as np

from inkproof.harness.geometry import Box
from inkproof.harness.judge import planes
from inkproof.harness.judge.align import Alignment
from inkproof.harness.judge.kinds import LONGEST_MOVE, Kind, kind_of
from inkproof.harness.judge.marks import CONTENT, SHEET
from inkproof.harness.judge.patterns import patterned, wrong_tone
from inkproof.harness.judge.planes import Mask, Plane, Window
from inkproof.harness.judge.tolerance import GRID, Band, tolerance_band
from inkproof.harness.page import Pixels

__all__ = ["Difference", "Kind", "compare"]

# Further blur in points, and the ink by which a scan may leave the band there. The first finds
# thin lines and shifts; in the others a stroke's ink adds up across it, which shows its width.
_SCALES = ((0.0, 0.045), (1.2, 0.025), (2.5, 0.018), (5.0, 0.014))
# Points by which ink may be out of place.
_PLAY = 0.5
_FAINTEST_LINE = 0.05
# On a scale where a pure primary is 1 from grey.
_COLOUR_SLACK = 0.2
# A speck is no longer than this many points. Faults also make specks, but in numbers.
_SPECK = 3.0
_MOST_SPECKS_TOGETHER = 2
# Differing pixels within twice this many points are one difference.
_GATHER = 3
# Points around a box that the filters and the naming of a move need to see.
_CONTEXT = 24


@dataclass(frozen=True)
class Difference:
    """An area of the sheet, in points, and how the scan differs there."""

    box: Box
    kind: Kind


def compare(alignment: Alignment, box: Box = CONTENT) -> list[Difference]:
    """The differences inside a box, from the top down. An empty list is a match."""
    if box.intersection(SHEET).empty:
        return []
    whole = Box(*map(math.floor, box[:2]), *map(math.ceil, box[2:]))
    around = whole.inset(-_CONTEXT, -_CONTEXT).intersection(SHEET)
    area = planes.window(around, alignment.expected.per_point)
    band = tolerance_band(alignment.expected, alignment.scanned, area)
    inside = np.zeros(band.expected.shape, np.bool_)
    inside[planes.window(box.moved(-around.left, -around.top), GRID)] = True
    wrong_colour = _wrong_colour(alignment, area, inside.shape) & inside
    wrong_ink = _wrong_ink(band) & inside
    differences = []
    for found, pixels in _groups(wrong_ink | wrong_colour):
        view = planes.window(found.inset(-LONGEST_MOVE, -LONGEST_MOVE), GRID)
        differing = np.zeros(inside.shape, np.bool_)
        differing[planes.window(found, GRID)] = pixels
        kind = _kind(band, view, differing[view], wrong_colour[view])
        differences.append(Difference(found.moved(around.left, around.top), kind))
    strips = [found for found in differences if found.kind in (Kind.WIDER, Kind.NARROWER)]
    moved = {found for pair in combinations(strips, 2) if _opposite(*pair) for found in pair}
    differences = [replace(one, kind=Kind.MOVED) if one in moved else one for one in differences]
    return sorted(differences, key=lambda difference: (difference.box.top, difference.box.left))


def _opposite(one: Difference, two: Difference) -> bool:
    """A solid that has moved gains a strip along one edge and loses its like along the other."""
    if one.kind == two.kind:
        return False
    alike = math.dist((one.box.width, one.box.height), (two.box.width, two.box.height)) < 2
    across, down = np.abs(np.subtract(one.box.centre, two.box.centre))
    return alike and bool((across if one.box.width > one.box.height else down) < 2)


def _kind(band: Band, view: Window, differing: Mask, wrong_colour: Mask) -> Kind:
    expected, scanned = band.expected[view], band.scanned[view]
    inked_on_both = np.minimum(expected, scanned) > 0.04
    if (wrong_colour & differing & inked_on_both).sum() > 0.4 * differing.sum():
        return Kind.COLOUR
    return kind_of(expected, scanned, differing)


def _wrong_ink(band: Band) -> Mask:
    """From fine to coarse. What one scale finds is mended, so the next cannot smear it about."""
    in_pattern = patterned(band)
    scanned = band.scanned.copy()
    wrong = np.zeros(scanned.shape, np.bool_)
    if in_pattern.any():
        wrong = in_pattern & wrong_tone(band)
        np.copyto(scanned, band.expected, where=in_pattern)
    for sigma, margin in _SCALES:
        least, seen, most = (planes.blur(p, sigma * GRID) for p in (band.least, scanned, band.most))
        excess = _excess(least, seen, most)
        if sigma:
            # A blur shows that a stroke is wrong; the difference itself shows where.
            found = planes.widen(excess > margin, round(sigma * GRID))
            found &= (scanned > band.most) | (scanned < band.least)
        else:
            found = (excess > margin + band.ripple) | _lost_hairlines(band.expected, scanned)
        wrong |= found & ~_dust(found, np.abs(scanned - band.expected))
        np.copyto(scanned, band.expected, where=planes.widen(found, 2 * GRID))
    return wrong


def _lost_hairlines(expected: Plane, scanned: Plane) -> Mask:
    """A line one dot wide has less ink than the band has slack, but bare paper has none at all."""
    ridge = expected - planes.lowest(expected, 2 * GRID)
    return (ridge > _FAINTEST_LINE) & (planes.highest(scanned, GRID) < 0.2 * ridge)


def _excess(least: Plane, seen: Plane, most: Plane) -> Plane:
    """How far `seen` is outside the band, when either may slide by _PLAY to meet the other."""
    reach = round(_PLAY * GRID)
    excess = seen - planes.highest(most, reach)
    np.maximum(excess, planes.lowest(seen, reach) - most, out=excess)
    np.maximum(excess, least - planes.highest(seen, reach), out=excess)
    np.maximum(excess, planes.lowest(least, reach) - seen, out=excess)
    return excess


def _dust(found: Mask, strength: Plane) -> Mask:
    dust = np.zeros(found.shape, np.bool_)
    for box, pixels in _groups(found):
        view = planes.window(box, GRID)
        dust[view] |= pixels & _is_dust(pixels, strength[view])
    return dust


def _is_dust(pixels: Mask, strength: Plane) -> bool:
    count, labels = cv2.connectedComponents(pixels.view(np.uint8))
    if count - 1 > _MOST_SPECKS_TOGETHER:
        return False
    for label in range(1, count):
        speck = np.where(labels == label, strength, 0)
        # At half its height a blurred speck has about its true size, however dark it is.
        _, _, width, height = cv2.boundingRect((speck > speck.max() / 2).view(np.uint8))
        if max(width, height) > _SPECK * GRID:
            return False
    return True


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
        wrong |= _excess(want, see, want) > slack
    return wrong & ~_dust(wrong, strength)


def _chroma(colour: Pixels, shape: tuple[int, ...]) -> list[Plane]:
    """Red against cyan and green against blue, blurred past JPEG's coarser colour."""
    small = cv2.resize(colour, (shape[1], shape[0]), interpolation=cv2.INTER_AREA)
    red, green, blue = (channel.astype(np.float32) / 255 for channel in cv2.split(small))
    axes = red - (green + blue) / 2, (green - blue) * 0.866
    return [planes.blur(axis.astype(np.float32), GRID) for axis in axes]
