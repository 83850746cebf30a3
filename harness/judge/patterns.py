"""QuickDraw patterns. Where one starts is the driver's affair, so only its tone is judged."""

import numpy as np

from inkproof.harness.judge import planes
from inkproof.harness.judge.planes import Mask, Plane
from inkproof.harness.judge.tolerance.band import GRID, Band
from inkproof.harness.judge.tolerance.edges import HALFTONE_SLACK

# A pattern's side in pixels of the grid. A LaserWriter draws it at 75 dpi, a little smaller.
_SIDE = 8 * GRID
_PERIODS = (_SIDE - 1, _SIDE)
# Patterns are recognised in squares of this side, so only well inside their edges.
_SAMPLE = _SIDE * 3 // 2


def patterned(band: Band) -> Mask:
    """Where both pages hold a pattern, and the two do not lie stroke on stroke."""
    astray = (band.scanned > band.most + 0.04) | (band.scanned < band.least - 0.04)
    found = planes.mean_over(astray.astype(np.float32), _SIDE) > 0.05
    for ink in (band.expected, band.scanned):
        if found.any():
            found &= _is_pattern(ink)
    # Letters can repeat by chance along a sliver, which this wears away.
    return planes.widen(~planes.widen(~found, GRID), _SAMPLE + GRID)


def wrong_tone(band: Band) -> Mask:
    # Twice, as one mean still depends on the phase where it straddles the pattern's edge.
    change = planes.mean_over(planes.mean_over(band.scanned - band.expected, _SIDE), _SIDE)
    return np.abs(change) > HALFTONE_SLACK


def _is_pattern(ink: Plane) -> Mask:
    """Even in tone, and repeating both ways. A paragraph of text may be even, but no more."""
    tone = planes.mean_over(ink, _SIDE)
    variation = planes.highest(tone, _SAMPLE // 2) - planes.lowest(tone, _SAMPLE // 2)
    found: Mask = (tone > 0.01) & (variation < 0.3 * np.minimum(tone, 0.25))
    texture = planes.mean_over(np.abs(ink - tone), _SAMPLE)
    for axis in (0, 1):
        misfit = np.minimum(*(_misfit(ink, period, axis) for period in _PERIODS))
        found &= misfit < 0.4 * texture
    return found


def _misfit(ink: Plane, period: int, axis: int) -> Plane:
    ahead, behind = np.roll(ink, period // 2 - period, axis), np.roll(ink, period // 2, axis)
    return planes.mean_over(np.abs(ahead - behind), _SAMPLE)
