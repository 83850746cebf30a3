"""How much ink a correct print may show at each place, given what its strip shows."""

import math

import cv2
import numpy as np

from inkproof.harness.judge import greys, planes
from inkproof.harness.judge.align import Alignment
from inkproof.harness.judge.planes import Mask, Plane, Window
from inkproof.harness.judge.register import PER_POINT
from inkproof.harness.judge.tolerance.band import FINE, GRID, LEAST_KEPT, Band, Shapes
from inkproof.harness.judge.tolerance.edges import allow_closed_gaps, allow_rounding, around_edges
from inkproof.harness.judge.tolerance.shades import (
    allow_lost_greys,
    allow_pale_greys,
    crowded,
    follow_tones,
)
from inkproof.harness.page import Pixels

# The least difference in the growth of upright and level edges that is allowed for.
LEAST_WIDENING = 0.03
# The least part of a hairline's ink that is expected.
THINNEST = 0.6
# More under a camera, whose focus and exposure change across curled paper.
DEFOCUS = 0.15
# Real inks are darker or lighter than the colours that they stand for.
COLOUR_TONE_SLACK = 0.15


def tolerance_band(alignment: Alignment, area: Window, unjudged: Mask | None = None) -> Band:
    """`area` is in the maps' own pixels and spans whole points, and `unjudged` is on the grid."""
    expected, scanned = alignment.expected, alignment.scanned
    drawn = _on_grid(expected.ink[area])
    printed, shapes = _as_printed(alignment, area, drawn)
    wanted, seen = _equally_soft(alignment, printed, _on_grid(scanned.ink[area]), unjudged)
    del printed
    band = around_edges(wanted, seen, shapes, scanned.spread - expected.spread)
    if not alignment.same_dots:
        halved = (slice(part.start // 2, part.stop // 2) for part in area)
        surplus = None if alignment.twin is None else drawn - alignment.twin[*halved]
        allow_rounding(band, shapes, scanned.spread - expected.spread, alignment.rounding, surplus)
    if alignment.width_scatter > LEAST_WIDENING:
        upright = planes.blur(_edges_each_way(expected.ink[area])[0], GRID * FINE)
        band.loosen(alignment.width_scatter * upright)
    if scanned.spread > expected.spread and not (alignment.thresholded or alignment.tones):
        band.least[:] += (wanted - band.least) * crowded(drawn, wanted)
    if not alignment.flat:
        band.least[:] -= DEFOCUS * shapes.edges * wanted
        band.most[:] += DEFOCUS * shapes.edges
    screened, other_ink = shapes.screened, None
    if expected.colour is not None:
        saturation = _saturation(expected.colour[area])
        other_ink = COLOUR_TONE_SLACK * saturation
        band.least[:] -= other_ink
        screened = screened * planes.ramp(saturation, 0.15, 0.05)
    _allow_mottle(band, scanned.mottle, np.maximum(shapes.halftone, shapes.grey))
    np.maximum(band.least, LEAST_KEPT * _thinnest(alignment, wanted, shapes), out=band.least)
    if not (alignment.same_dots or alignment.tones):
        # A screen's dots are not rounded as the bars are, and need not be as thin.
        np.maximum(band.most, shapes.tone * planes.highest(shapes.dotted, 3), out=band.most)
    if alignment.tone_doubt:
        band.loosen(alignment.tone_doubt * planes.highest(screened, GRID))
    if alignment.tones and not alignment.thresholded:
        follow_tones(band, alignment.tones, drawn, shapes.tone, screened)
        allow_pale_greys(band, alignment.tones, shapes.tone, scanned.grain)
    allow_closed_gaps(band, shapes, expected.ink[area])
    if other_ink is not None:
        band.most[:] += other_ink
    allow_lost_greys(band, alignment, drawn)
    _allow_grain(band, scanned.grain)
    return band


def _thinnest(alignment: Alignment, wanted: Plane, shapes: Shapes) -> Plane:
    """A printer that rounds shapes down leaves a thin line as little as half of its ink."""
    if alignment.same_dots or (alignment.rounding or 0) > -LEAST_WIDENING:
        return wanted
    return np.maximum(wanted + np.float32(alignment.rounding or 0) * shapes.edges, wanted / 2)


def _as_printed(alignment: Alignment, area: Window, drawn: Plane) -> tuple[Plane, Shapes]:
    """The expected ink on the grid, grown as the strip shows, and its shapes."""
    sharp = alignment.as_printed(area)
    edges = planes.blur(_on_grid(planes.steepness(sharp)) * PER_POINT, GRID * FINE)
    printed = _on_grid(sharp)
    grey = planes.blur(_greyness(printed), GRID * FINE)
    dotted = greys.dotted(alignment.expected.ink[area], PER_POINT)
    screened = np.maximum(dotted, grey)
    # Only a halftone has more than a point of edge in every square point.
    crowding = planes.mean_over(edges, 4 * GRID)
    halftone, alone = planes.ramp(crowding, 1, 1.5), planes.ramp(crowding, 0.9, 0.65)
    widening = alignment.scanned.widening - alignment.expected.widening
    if abs(widening) > LEAST_WIDENING:
        # Passes that interleave and do not meet widen upright strokes alone.
        across, down = _edges_each_way(sharp)
        printed += widening * (across - down) * (1 - screened)
    # However much thinner the bars are, no printer rounds a line of one dot to none.
    np.maximum(printed, THINNEST * drawn * (1 - screened), out=printed)
    tone = planes.blur(drawn, GRID * FINE)
    return printed, Shapes(tone, edges, alone, grey, halftone, dotted, screened)


def _edges_each_way(sharp: Plane) -> tuple[Plane, Plane]:
    """On the grid, the points of upright and of level edge in a square point."""
    across, down = (_on_grid(np.abs(slope)) * PER_POINT for slope in planes.slopes(sharp))
    return across, down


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


def _allow_mottle(band: Band, mottle: float, grey: Plane) -> None:
    """A solid with thin places is still solid. A grey may be darker too, but no stroke wider."""
    wanted, seen = band.expected, band.scanned
    solid = planes.ramp(wanted, 0.85, 0.95)
    seen += solid * np.clip(wanted - seen, 0, 1.5 * mottle)
    mottled = 0.5 * mottle * wanted * (1 - solid)
    band.least[:] -= mottled
    band.most[:] += mottled * grey


def _allow_grain(band: Band, grain: float) -> None:
    """Takes off what the paper's own blotches add: all away from ink, and a part beside it."""
    share = np.maximum(
        planes.highest(band.expected, 1) < 0.02, np.float32(0.3) * (band.expected < 0.1)
    )
    band.scanned[:] -= np.minimum(np.maximum(band.scanned - band.expected, 0), grain * share)
    band.ripple[:] += grain / 2


def _saturation(colour: Pixels) -> Plane:
    red, green, blue = cv2.split(planes.shrink(colour, PER_POINT // GRID))
    brightest = cv2.max(cv2.max(red, green), blue)
    reach = brightest - cv2.min(cv2.min(red, green), blue)
    # As a part of its own light, so that one ink over another counts for as much as one alone.
    share = np.divide(reach, np.maximum(brightest, 96), dtype=np.float32)
    return planes.blur(np.asarray(share, np.float32), GRID * FINE)


def _greyness(ink: Plane) -> Plane:
    """Near 1 on a flat middle grey. Edges have their own slack, and thin lines are all edge."""
    flat = np.minimum(planes.lowest(ink, 1), 1 - planes.highest(ink, 1))
    return np.asarray(np.clip(flat * 8, 0, 1))
