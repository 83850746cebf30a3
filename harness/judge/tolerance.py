"""How much ink a correct print may show at each place, given what its strip shows."""

import math
from typing import NamedTuple

import cv2
import numpy as np

from inkproof.harness.judge import greys, planes
from inkproof.harness.judge.align import Alignment
from inkproof.harness.judge.planes import Mask, Plane, Window
from inkproof.harness.judge.register import PER_POINT
from inkproof.harness.judge.tones import Tones, texture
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
THIN_EDGE_SLACK = 0.05
# Points by which an edge may be out of place beyond the whole pixels of play.
EDGE_PLAY = 0.2
# Ghostscript inks every dot that a shape touches, which adds this to each edge at 300 dpi.
ROUNDING = 0.12
# In points, from solid ink to solid ink: a gap that rounding may narrow by twice as much.
_WIDEST_GAP = 5
# A line of one dot may be one of two, and then have this many times the ink.
HAIRLINE_GAIN = 2.8
# The least difference in the growth of upright and level edges that is allowed for.
LEAST_WIDENING = 0.03
# More under a camera, whose focus and exposure change across curled paper.
DEFOCUS = 0.15
# The part of the way from paper to black by which a grey may differ, and a halftone, whose dots
# gain more than the strip's bars can tell.
TONE_SLACK = 0.08
HALFTONE_SLACK = 0.13
# With a wedge, a grey may differ by this much, and by what this much more or less would print as.
WEDGE_SLACK = 0.04
WEDGE_STEP = 0.07
# A threshold makes a grey white or dithers it, and from this tone on may make it black.
THRESHOLD_TONE = 0.25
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


class _Shapes(NamedTuple):
    """What the expected page has at each place. All but `edges` run from 0 to 1."""

    tone: Plane
    """The ink as it was drawn, blurred by FINE."""
    edges: Plane
    """Points of edge in a square point."""
    alone: Plane
    """An edge with no more than one other near it, as small print has not."""
    grey: Plane
    halftone: Plane
    screened: Plane
    """A grey of any shape, in dots or not."""


def tolerance_band(alignment: Alignment, area: Window, unjudged: Mask | None = None) -> Band:
    """`area` is in the maps' own pixels and spans whole points, and `unjudged` is on the grid."""
    expected, scanned = alignment.expected, alignment.scanned
    drawn = _on_grid(expected.ink[area])
    printed, shapes = _as_printed(alignment, area, drawn)
    wanted, seen = _equally_soft(alignment, printed, _on_grid(scanned.ink[area]), unjudged)
    del printed
    band = _around_edges(wanted, seen, shapes, scanned.spread - expected.spread)
    if not alignment.same_dots:
        _allow_rounding(band, shapes, scanned.spread - expected.spread)
    if scanned.spread > expected.spread and not (alignment.thresholded or alignment.tones):
        band.least[:] += (wanted - band.least) * _crowding(drawn, wanted)
    if not alignment.flat:
        band.least[:] -= DEFOCUS * shapes.edges * wanted
        band.most[:] += DEFOCUS * shapes.edges
    screened = shapes.screened
    if expected.colour is not None:
        saturation = _saturation(expected.colour[area])
        _loosen(band, COLOUR_TONE_SLACK * saturation)
        screened = screened * planes.ramp(saturation, 0.15, 0.05)
    _allow_mottle(band, scanned.mottle, np.maximum(shapes.halftone, shapes.grey))
    np.maximum(band.least, LEAST_KEPT * wanted, out=band.least)
    if alignment.tone_doubt:
        _loosen(band, alignment.tone_doubt * planes.highest(screened, GRID))
    if alignment.tones and not alignment.thresholded:
        _follow_tones(band, alignment.tones, drawn, shapes.tone, screened)
    _allow_lost_greys(band, alignment, drawn)
    _allow_grain(band, scanned.grain)
    return band


def _as_printed(alignment: Alignment, area: Window, drawn: Plane) -> tuple[Plane, _Shapes]:
    """The expected ink on the grid, grown as the strip shows, and its shapes."""
    sharp = alignment.as_printed(area)
    edges = planes.blur(_on_grid(planes.steepness(sharp)) * PER_POINT, GRID * FINE)
    printed = _on_grid(sharp)
    grey = planes.blur(_greyness(printed), GRID * FINE)
    screened = np.maximum(greys.dotted(alignment.expected.ink[area], PER_POINT), grey)
    # Only a halftone has more than a point of edge in every square point.
    crowding = planes.mean_over(edges, 4 * GRID)
    halftone, alone = planes.ramp(crowding, 1, 1.5), planes.ramp(crowding, 0.9, 0.65)
    widening = alignment.scanned.widening - alignment.expected.widening
    if abs(widening) > LEAST_WIDENING:
        # Passes that interleave and do not meet widen upright strokes alone.
        across, down = (_on_grid(np.abs(slope)) for slope in planes.slopes(sharp))
        printed += widening * PER_POINT * (across - down) * (1 - screened)
    return printed, _Shapes(planes.blur(drawn, GRID * FINE), edges, alone, grey, halftone, screened)


def _around_edges(wanted: Plane, seen: Plane, shapes: _Shapes, growth: float) -> Band:
    thin = planes.ramp(planes.highest(wanted, GRID), 0.8, 0.6)
    slack = shapes.edges * (THIN_EDGE_SLACK * thin + (EDGE_SLACK + SPREAD_DOUBT * max(growth, 0)))
    # Tone has most room in the middle of the range, and none on paper or on solid ink.
    slack = np.minimum(slack + TONE_SLACK * shapes.grey, HALFTONE_SLACK)
    ripple = np.float32(HALFTONE_RIPPLE) * np.maximum(shapes.halftone, shapes.screened)
    ripple += EDGE_PLAY * GRID * planes.steepness(wanted) * shapes.alone
    return Band(wanted, seen, wanted - slack, wanted + slack, ripple)


def _allow_rounding(band: Band, shapes: _Shapes, growth: float) -> None:
    """The bars may only show how a printer rounds rectangles. Other shapes need not follow."""
    plain = 1 - shapes.screened
    outline, square = shapes.edges * plain * shapes.alone, _squareness(band.expected)
    lacking = min(max(-growth, 0), ROUNDING)
    # Bars that are only a little thin are so by the scanner, which thins slanting edges too.
    slanting = max(1.25 * lacking - ROUNDING / 4, 0)
    band.most[:] += outline * (slanting + square * (lacking + ROUNDING / 4 - slanting))
    # Some printers round a bitmap outward, which narrows the gap between two from both sides.
    solid = (shapes.tone > 0.9).astype(np.uint8)
    gaps = cv2.morphologyEx(solid, cv2.MORPH_BLACKHAT, np.ones((_WIDEST_GAP * GRID + 1,) * 2))
    band.most[:] += ROUNDING * shapes.edges * square * plain * gaps
    # A slanting edge touches more dots, and a firm stroke keeps its rounding where others cross it.
    firm = planes.ramp(planes.highest(shapes.tone, 2), 0.5, 0.6)
    firm *= (1 - shapes.grey) * (1 - shapes.halftone) * shapes.edges
    band.least[:] -= np.maximum(outline, firm) * (ROUNDING * (1.7 - 0.7 * square) - lacking / 3)
    hairline = planes.ramp(planes.highest(shapes.tone, GRID), 0.26, 0.2) * plain
    # It has bare paper beside it, where the dots of a pale grey have more of their kind.
    hairline *= planes.lowest(planes.mean_over(shapes.tone, 2 * GRID), 3 * GRID) < 0.005
    np.maximum(band.most, HAIRLINE_GAIN * shapes.tone * planes.lowest(hairline, 1), out=band.most)


def _squareness(ink: Plane) -> Plane:
    """1 along level and upright edges. These round as one, where a slanting edge's steps cancel."""
    across, down = (
        planes.mean_over(slope * slope, 3) for slope in planes.slopes(planes.shrink(ink, GRID))
    )
    square = planes.ramp(np.abs(across - down) / (across + down + 1e-6), 0.8, 0.96)
    return planes.stretch(square, ink.shape)


def _on_grid(ink: Plane) -> Plane:
    return planes.shrink(ink, PER_POINT // GRID)


def _equally_soft(
    alignment: Alignment, wanted: Plane, seen: Plane, unjudged: Mask | None
) -> tuple[Plane, Plane]:
    """Both blurred by FINE beyond the softer of the two."""
    if unjudged is not None:
        np.copyto(seen, wanted, where=unjudged)
    ours, theirs = alignment.expected.softness, alignment.scanned.softness
    total = FINE**2 + max(ours, theirs) ** 2
    wanted = planes.blur(wanted, GRID * math.sqrt(total - ours**2))
    return wanted, planes.blur(seen, GRID * math.sqrt(total - theirs**2))


def _loosen(band: Band, slack: Plane) -> None:
    band.least[:] -= slack
    band.most[:] += slack


def _allow_mottle(band: Band, mottle: float, grey: Plane) -> None:
    """A solid with thin places is still solid. A grey may be darker too, but no stroke wider."""
    wanted, seen = band.expected, band.scanned
    solid = planes.ramp(wanted, 0.85, 0.95)
    seen += solid * np.clip(wanted - seen, 0, 1.5 * mottle)
    mottled = 0.5 * mottle * wanted * (1 - solid)
    band.least[:] -= mottled
    band.most[:] += mottled * grey


def _follow_tones(band: Band, tones: Tones, drawn: Plane, tone: Plane, screened: Plane) -> None:
    """A broad grey in the printer's screen must be as in the wedge. Any other may be."""
    change = (tones.printed_as(tone) - band.expected) * planes.highest(screened, 3)
    broad = planes.mean_over(tone, 4 * GRID)
    band.least[:] += np.minimum(change, 0)
    band.most[:] += np.maximum(change, 0)
    # The dots of the palest greys are too far apart to be told as a screen, and lie elsewhere.
    pale = (planes.lowest(broad, 3 * GRID) > 0.003) & (planes.highest(tone, 3 * GRID) < greys.PALE)
    if pale.any():
        most = (tones.printed_as(broad) + WEDGE_SLACK) * planes.widen(pale, 4 * GRID)
        np.maximum(band.most, most, out=band.most)
    like_wedge = texture(drawn) < 1.5 * tones.texture_at(broad) + 0.01
    sure = planes.lowest(screened * like_wedge, 2 * GRID)
    if not sure.any():
        return
    band.expected[:] += change * sure
    slack = tones.step_at(broad, WEDGE_STEP) + WEDGE_SLACK
    least = np.maximum(band.expected - slack, LEAST_KEPT * band.expected - WEDGE_SLACK / 2)
    band.least[:] += (least - band.least) * sure
    band.most[:] += (band.expected + slack - band.most) * sure
    band.ripple[:] += WEDGE_SLACK * sure


def _allow_lost_greys(band: Band, alignment: Alignment, drawn: Plane) -> None:
    """What a scanner's threshold or clean-up does to a grey is no difference, but a doubt."""
    if not alignment.thresholded and alignment.whitened is None:
        return
    ground = planes.stretch(greys.flat_tone(planes.shrink(drawn, GRID)), drawn.shape)
    # A grey that is not in dots can be told however narrow it is.
    low, high = planes.lowest(drawn, 1), planes.highest(drawn, 1)
    np.maximum(ground, drawn * ((high - low < 0.03) & (high < 0.96)), out=ground)
    ground = planes.highest(ground, 4 * GRID)
    if alignment.thresholded:
        band.least[:] -= 2 * ground
        band.most[:] += np.where(
            ground > THRESHOLD_TONE, 1, planes.ramp(ground, 0, 0.05) * THRESHOLD_TONE
        )
    else:
        band.least[:] -= np.minimum(ground, greys.PALE)


def _allow_grain(band: Band, grain: float) -> None:
    """Takes off what the paper's own blotches add: all away from ink, and a part beside it."""
    share = np.where(planes.highest(band.expected, 1) < 0.02, 1, 0.3 * (band.expected < 0.1))
    band.scanned[:] -= np.clip(band.scanned - band.expected, 0, grain * share.astype(np.float32))
    band.ripple[:] += grain / 2


def _crowding(drawn: Plane, printed: Plane) -> Plane:
    """Spreading dots crowd the dark greys together, so that there a small step is a large fault.

    Returns the part of its white that a flat grey has lost, up to a half.
    """
    before, after = planes.shrink(drawn, GRID), planes.shrink(printed, GRID)
    before, after = planes.blur(before, 1), planes.blur(after, 1)
    flat = planes.highest(after, 2) - planes.lowest(after, 2) < 0.08
    lost = np.clip((after - before) / (1.02 - before), 0, 0.5) * flat * (before < 0.9)
    return planes.stretch(lost.astype(np.float32), printed.shape)


def _saturation(colour: Pixels) -> Plane:
    red, green, blue = cv2.split(planes.shrink(colour, PER_POINT // GRID))
    reach = cv2.max(cv2.max(red, green), blue) - cv2.min(cv2.min(red, green), blue)
    return planes.blur(reach.astype(np.float32) / np.float32(255), GRID * FINE)


def _greyness(ink: Plane) -> Plane:
    """Near 1 on a flat middle grey. Edges have their own slack, and thin lines are all edge."""
    flat = np.minimum(planes.lowest(ink, 1), 1 - planes.highest(ink, 1))
    return np.asarray(np.clip(flat * 8, 0, 1))
