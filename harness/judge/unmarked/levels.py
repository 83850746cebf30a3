"""Reads paper white, ink black and how edges print from a page that has no calibration strip.

Each is what most of the page shows, so that a fault in one place does not calibrate itself away.
"""

from typing import NamedTuple

import cv2
import numpy as np

from inkproof.harness.judge import planes
from inkproof.harness.judge.levels import require_contrast, softness, without_grain
from inkproof.harness.judge.planes import Mask, Plane
from inkproof.harness.judge.register import PER_POINT
from inkproof.harness.judge.surfaces import surface
from inkproof.harness.page import Pixels

# Sides in points: of the squares in which levels are read, and of those in which edges are.
_SQUARE = 8
_EDGE_SQUARE = 24
_MOST_SAMPLES = 400
_USUAL_CONTRAST = 0.85
# Paper this much darker than the light around it is in shadow. Anything darker is ink.
_DEEPEST_SHADOW = 0.06
# With fewer squares of edges than this, a stroke of the wrong width could pass for ink spread.
_FEW_SQUARES = 24
_USUAL_SPREAD = 0.15
# A scanner that sharpens leaves the middle of a bold stroke this much paler than a thin one.
_LEAST_MOTTLE = 0.08


class Edges(NamedTuple):
    """In points: how much each edge has grown, and the blur on each of the two pages."""

    growth: float
    expected_softness: float
    scanned_softness: float


class Levels:
    """Where on the expected page paper and solid ink can be read."""

    def __init__(self, expected: Plane, seen: Mask) -> None:
        """`seen` has one pixel a point, and is false where the page is outside the scan."""
        self._bare = (planes.highest(planes.shrink(expected, PER_POINT), 2) < 0.02) & seen
        soft = planes.blur(planes.shrink(expected, 2), 0.5)
        # The heaviest strokes there are, as spread and blur change the middle of a thin one.
        self._darkest = float(np.percentile(soft[soft > 0.3 * soft.max()][::3], 98))
        self._cores = soft >= 0.96 * self._darkest
        self._cores &= seen.repeat(2, axis=0).repeat(2, axis=1)

    def ink(self, channel: Pixels, black: bool = True) -> Plane:
        """0 on paper and 1 on solid ink. `black` says that the darkest ink is black."""
        paper = self._paper(channel)
        ink = planes.stretch(paper, channel.shape)
        np.divide(channel, ink, out=ink)
        np.subtract(1, ink, out=ink)
        if black and self._darkest > 0.6:
            ink /= planes.stretch(self._contrast(ink), channel.shape)
        else:
            ink /= _USUAL_CONTRAST
        return without_grain(ink, planes.mean_over(ink, PER_POINT + 1))

    def _paper(self, channel: Pixels) -> Plane:
        points = planes.resized(channel, *self._bare.shape[::-1]).astype(np.float32)
        levels, share = _means(points, self._bare, _SQUARE)
        bright = max(float(np.percentile(points, 99)), 1.0)
        known = (share > 0.3) & (levels > 0.35 * bright)
        if known.sum() < 8:
            return np.full(levels.shape, bright, np.float32)
        light = np.maximum(_surface(levels, known, 3 if known.mean() > 0.2 else 0), 1)
        clean = known & (np.abs(levels / light - 1) < _DEEPEST_SHADOW)
        shade = planes.blur((levels - light) * clean, 2) / (planes.blur(_plane(clean), 2) + 0.02)
        return np.asarray(np.maximum(light + shade, 1), np.float32)

    def _contrast(self, darkness: Plane) -> Plane:
        soft = planes.blur(planes.shrink(darkness, 2), 0.5)
        levels, share = _means(soft, self._cores, 2 * _SQUARE)
        known = share > 0.01
        usual = float(np.median(levels[known])) / self._darkest if known.any() else 0.0
        require_contrast(usual, "the print")
        spread_out = min(np.ptp(np.argwhere(known), axis=0) / known.shape) > 0.4
        fitted = _surface(levels / self._darkest, known, int(spread_out))
        return np.clip(fitted, 0.7 * usual, min(1.3 * usual, 1))


def edges(expected: Plane, scanned: Plane) -> Edges:
    side = _EDGE_SQUARE * PER_POINT
    wanted, length, wanted_energy = _edge_sums(expected, side)
    seen, seen_length, seen_energy = _edge_sums(scanned, side)
    # Strokes and outlines: sharp, and too far apart to be a halftone, whose dots gain otherwise.
    usable = (length * PER_POINT > 0.03) & (length * PER_POINT < 0.9) & (seen_length > 0)
    usable &= wanted_energy > 0.15 * length
    if not usable.any():
        return Edges(0, 0, 0)
    growth = float(np.median((seen - wanted)[usable] / length[usable])) / PER_POINT
    if usable.sum() < _FEW_SQUARES:
        growth = float(np.clip(growth, -_USUAL_SPREAD, _USUAL_SPREAD))
    expected_softness, scanned_softness = (
        softness(1 / float(np.median(total[usable] / energy[usable])))
        for total, energy in ((length, wanted_energy), (seen_length, seen_energy))
    )
    return Edges(growth, expected_softness, scanned_softness)


def mottle(expected: Plane, scanned: Plane) -> float:
    """How far solid ink falls short of 1 in its thinner places."""
    solid = planes.lowest(planes.shrink(expected, PER_POINT), 1) > 0.95
    levels = planes.blur(planes.shrink(scanned, PER_POINT), 0.5)[solid]
    if levels.size < 200:
        return _LEAST_MOTTLE
    # The median and the quartiles, as a fault in a solid would decide the lowest values.
    low, middle, high = np.percentile(levels, (25, 50, 75))
    return float(np.clip(1 - middle + 1.5 * (high - low), _LEAST_MOTTLE, 0.2))


def _edge_sums(ink: Plane, side: int) -> tuple[Plane, Plane, Plane]:
    """For each square, the means of the ink, of its steepness and of the square of that."""
    rows, columns = (length // side * side for length in ink.shape)
    means = np.zeros((3, rows // side, columns // side), np.float32)
    for row in range(rows // side if columns else 0):
        strip = ink[row * side : (row + 1) * side, :columns]
        steepness = planes.steepness(strip)
        means[:, row] = [planes.shrink(p, side)[0] for p in (strip, steepness, steepness**2)]
    return means[0], means[1], means[2]


def _plane(mask: Mask) -> Plane:
    return mask.astype(np.float32)


def _means(values: Plane, where: Mask, side: int) -> tuple[Plane, Plane]:
    """For each square, the mean of the values under a mask, and the share that the mask covers."""
    share = planes.shrink(_plane(where), side)
    return np.asarray(cv2.divide(planes.shrink(values * where, side), share + 1e-6)), share


def _surface(levels: Plane, known: Mask, degree: int) -> Plane:
    rows, columns = (np.linspace(-1, 1, side) for side in levels.shape)
    places = np.stack(np.meshgrid(columns, rows), axis=-1)
    step = 1 + np.count_nonzero(known) // _MOST_SAMPLES
    return surface(places[known][::step], levels[known][::step].astype(np.float64), degree, places)
