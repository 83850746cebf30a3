"""Tells dust, which falls anywhere and alone, from small faults, which keep company."""

from dataclasses import replace
from itertools import compress

import cv2
import numpy as np

from inkproof.harness.geometry import Box
from inkproof.harness.judge import planes
from inkproof.harness.judge.align import Alignment
from inkproof.harness.judge.ink import InkMap
from inkproof.harness.judge.planes import Mask, Plane
from inkproof.harness.judge.tolerance.band import GRID

# Lengths are in points. A speck is no longer than this.
_SPECK = 3.0
_MOST_TOGETHER = 2
# Paper has many flecks fainter than this, so more of those may fall together.
_CLEAR = 0.2
_MOST_FAINT_TOGETHER = 6
# Specks within twice this of each other are together.
_NEAR = 3
# The same for strong specks on strokes, which is how a changed dash pattern shows.
_NEAR_ON_STROKES = 9
# On a thin stroke, less than this is strong.
_STRONG = 0.3


def dust(found: Mask, change: Plane, expected: Plane) -> Mask:
    """The differing pixels that dust explains. `change` is the ink that each has gained."""
    if not found.any():
        return found.copy()
    pieces = [*planes.pieces(found)]
    speck, clear, inked, strong = np.zeros((4, len(pieces)), np.bool_)
    seeds = np.zeros((2, len(pieces)), np.intp)
    for number, (view, mask) in enumerate(pieces):
        own = np.where(mask, np.abs(change[view]) + 1e-6, 0)
        corner = [part.start for part in view]
        seeds[:, number] = np.add(np.unravel_index(own.argmax(), own.shape), corner)
        # At half its height a blurred speck has about its true size, however dark it is.
        sides = cv2.boundingRect((own > own.max() / 2).view(np.uint8))[2:]
        speck[number], clear[number] = max(sides) <= _SPECK * GRID, own.max() > _CLEAR
        around = expected[planes.around(view, GRID)]
        inked[number], contrast = around.max() > 0.1, float(np.ptp(around))
        strong[number] = contrast > _CLEAR and own.max() > min(max(contrast / 1.8, _CLEAR), _STRONG)

    def pixels(members: Mask) -> Mask:
        drawn = np.zeros_like(found)
        for view, mask in compress(pieces, members):
            drawn[view] |= mask
        return drawn

    def crowded(members: Mask, reach: int, most: int) -> Mask:
        """The members that are in a cluster of more than `most`."""
        if np.count_nonzero(members) <= most:
            return np.zeros_like(members)
        joined = planes.widen(pixels(members), reach * GRID).view(np.uint8)
        cluster = np.asarray(cv2.connectedComponents(joined)[1], np.int32)[*seeds]
        sizes = np.bincount(cluster[members], minlength=cluster.max() + 1)
        return np.asarray(members & (sizes[cluster] > most))

    faults = ~speck
    if (speck & inked).any():
        faults |= inked & planes.widen(pixels(~speck), 2 * _NEAR * GRID)[*seeds]
    faults |= crowded(speck & (clear | inked), _NEAR, _MOST_TOGETHER)
    faults |= crowded(speck, _NEAR, _MOST_FAINT_TOGETHER)
    faults |= crowded(speck & strong, _NEAR_ON_STROKES, _MOST_TOGETHER)
    if (lone := strong & ~faults).any():
        faults[lone] = _slid(seeds[:, lone], change, expected)
    return pixels(~faults)


def _slid(seeds: planes.Counts, change: Plane, expected: Plane) -> Mask:
    """For specks on strokes: whether one stroke has lost at one end what it gained at the other."""
    gained = change[*seeds] > 0
    if gained.all() or not gained.any():
        return np.zeros(len(gained), np.bool_)
    joined = planes.widen(expected > _CLEAR / 2, GRID).view(np.uint8)
    _, labels, stats, _ = cv2.connectedComponentsWithStats(joined)
    strokes = np.asarray(labels, np.intp)[*seeds]
    apart = np.linalg.norm(seeds[:, :, None] - seeds[:, None], axis=0)
    at_ends = apart > 0.8 * np.hypot(*stats[strokes, 2:4].T)
    paired = (strokes == strokes[:, None]) & (gained != gained[:, None]) & (strokes > 0)
    return np.asarray((paired & at_ends).any(axis=1))


def without_dust(alignment: Alignment, box: Box) -> InkMap:
    """The scan, less the specks in a box that the expected page has not, even those on an edge."""
    scanned, area = alignment.scanned, planes.window(box, alignment.scanned.per_point)
    ink, wanted = scanned.ink.copy(), alignment.as_printed(area)
    reach = round(alignment.play * scanned.per_point)
    beyond = ink[area] - planes.highest(wanted, reach) > _CLEAR / 2
    for view, own in planes.pieces(planes.widen(beyond, reach + 1)):
        if max(own.shape) - 2 * (reach + 1) <= _SPECK * scanned.per_point:
            np.minimum(ink[area][view], wanted[view], out=ink[area][view], where=own)
    return replace(scanned, ink=ink)


def dusted(ink: Plane, per_point: float) -> Plane:
    """The ink without its lone specks, if it has so few that they may be dust."""
    specks = [
        (view, own)
        for view, own in planes.pieces(planes.widen(ink > _CLEAR / 2, 1))
        if max(own.shape) <= _SPECK * per_point and ink[view][own].max() > _CLEAR
    ]
    clean = ink.copy()
    for view, own in specks if len(specks) <= 2 * _MOST_TOGETHER else ():
        clean[view][own] = 0
    return clean
