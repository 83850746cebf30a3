"""How far the edges of shapes may be from where they were drawn."""

import cv2
import numpy as np

from inkproof.harness.judge import planes
from inkproof.harness.judge.planes import Plane
from inkproof.harness.judge.register import PER_POINT
from inkproof.harness.judge.tolerance.band import FINE, GRID, Band, Shapes

# Points by which an edge may differ once the strip's spread is allowed for, and the part of that
# spread which is itself in doubt.
EDGE_SLACK = 0.08
SPREAD_DOUBT = 0.25
# More for thin strokes, as no two rasterisers round them to the same whole number of dots.
THIN_EDGE_SLACK = 0.05
# Points by which an edge may be out of place beyond the whole pixels of play.
EDGE_PLAY = 0.2
# Ghostscript inks every dot that a shape touches, which adds this to each edge at 300 dpi.
ROUNDING = 0.12
# In points, from solid ink to solid ink: a gap that rounding may narrow by twice as much.
_WIDEST_GAP = 5
# In points: a gap that ink may close altogether.
_WIDEST_CLOSED = 0.5
# A line of one dot may be one of two, and then have this many times the ink.
HAIRLINE_GAIN = 2.8
# The part of the way from paper to black by which a grey may differ, and a halftone, whose dots
# gain more than the strip's bars can tell.
TONE_SLACK = 0.08
HALFTONE_SLACK = 0.13
# The moire between a halftone and a scanner's pixels, which only further blur removes.
HALFTONE_RIPPLE = 0.08


def around_edges(wanted: Plane, seen: Plane, shapes: Shapes, growth: float) -> Band:
    thin = planes.ramp(planes.highest(wanted, GRID), 0.8, 0.6)
    slack = shapes.edges * (THIN_EDGE_SLACK * thin + (EDGE_SLACK + SPREAD_DOUBT * max(growth, 0)))
    # Tone has most room in the middle of the range, and none on paper or on solid ink.
    slack = np.minimum(slack + TONE_SLACK * shapes.grey, HALFTONE_SLACK)
    ripple = np.float32(HALFTONE_RIPPLE) * np.maximum(shapes.halftone, shapes.screened)
    ripple += EDGE_PLAY * GRID * planes.steepness(wanted) * shapes.alone
    return Band(wanted, seen, wanted - slack, wanted + slack, ripple)


def allow_rounding(
    band: Band, shapes: Shapes, growth: float, rounding: float | None, surplus: Plane | None
) -> None:
    """The bars may only show how a printer rounds rectangles. Other shapes need not follow.

    `rounding` is how much further the page's slanting edges have grown, if that is known.
    `surplus` is the ink that the expected page has and its twin has not.
    """
    plain = 1 - shapes.screened
    outline, square = shapes.edges * plain * shapes.alone, _squareness(band.expected)
    lacking = min(max(-growth, 0), ROUNDING)
    # Bars that are only a little thin are so by the scanner, which thins slanting edges too.
    slanting = max(1.25 * lacking - ROUNDING / 4, 0) if rounding is None else max(rounding, 0)
    lacking, thinner = max(lacking, slanting), max(-(rounding or 0) - ROUNDING / 2, 0)
    band.most[:] += outline * (slanting + square * (lacking + ROUNDING / 4 - slanting))
    if surplus is not None:
        # A stroke that the emulator has rounded up is not rounded up again.
        rounded_up = planes.wide_blur(surplus, 5) / (planes.wide_blur(shapes.edges, 5) + 0.02)
        spare = min(lacking + ROUNDING / 4 + EDGE_SLACK / 2, ROUNDING)
        band.most[:] -= outline * square * np.clip(rounded_up, 0, spare)
    # Some printers round a bitmap outward, which narrows the gap between two from both sides.
    solid = (shapes.tone > 0.9).astype(np.uint8)
    gaps = cv2.morphologyEx(solid, cv2.MORPH_BLACKHAT, np.ones((_WIDEST_GAP * GRID + 1,) * 2))
    band.most[:] += ROUNDING * shapes.edges * square * plain * gaps
    # A slanting edge touches more dots, and a firm stroke keeps its rounding where others cross it.
    firm = planes.ramp(planes.highest(shapes.tone, 2), 0.5, 0.6)
    firm *= (1 - shapes.grey) * (1 - shapes.halftone) * shapes.edges
    narrowing = ROUNDING * (1.7 - 0.7 * square) - lacking / 3 + thinner / 2
    band.least[:] -= np.maximum(outline, firm) * narrowing
    hairline = planes.ramp(planes.highest(shapes.tone, GRID), 0.26, 0.2) * plain
    # It has bare paper beside it, where the dots of a pale grey have more of their kind.
    hairline *= planes.lowest(planes.mean_over(shapes.tone, 2 * GRID), 3 * GRID) < 0.005
    np.maximum(band.most, HAIRLINE_GAIN * shapes.tone * planes.lowest(hairline, 1), out=band.most)


def allow_closed_gaps(band: Band, shapes: Shapes, sharp: Plane) -> None:
    """Ink runs into the fine lines of paper that a row or column of dots leaves in a solid."""
    solid = (shapes.tone > 0.55) & (shapes.dotted < 0.5)
    if not solid.any():
        return
    levels, side = cv2.convertScaleAbs(sharp, alpha=255), round(_WIDEST_CLOSED * PER_POINT) + 1
    gaps = cv2.morphologyEx(levels, cv2.MORPH_BLACKHAT, np.ones((side, side), np.uint8))
    paper = planes.shrink(np.asarray(gaps, np.uint8), PER_POINT // GRID).astype(np.float32)
    filled = planes.blur(paper, GRID * FINE) / np.float32(255)
    closed = shapes.tone + filled + EDGE_SLACK * shapes.edges
    np.maximum(band.most, closed, out=band.most, where=solid & (filled > 0.01))


def _squareness(ink: Plane) -> Plane:
    """1 along level and upright edges. These round as one, where a slanting edge's steps cancel."""
    across, down = (
        planes.mean_over(slope * slope, 3) for slope in planes.slopes(planes.shrink(ink, GRID))
    )
    square = planes.ramp(np.abs(across - down) / (across + down + 1e-6), 0.8, 0.96)
    return planes.stretch(square, ink.shape)
