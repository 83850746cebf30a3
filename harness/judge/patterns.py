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
        for test in (_is_even, _repeats):
            if not found.any():
                return found
            view = planes.around(planes.bounds(found), _SAMPLE)
            found[view] &= test(ink[view])
    # Letters can repeat by chance along a sliver, which this wears away.
    return planes.widen(~planes.widen(~found, GRID), _SAMPLE + GRID)


def wrong_tone(band: Band) -> Mask:
    # Twice, as one mean still depends on the phase where it straddles the pattern's edge.
    change = planes.mean_over(planes.mean_over(band.scanned - band.expected, _SIDE), _SIDE)
    return np.abs(change) > HALFTONE_SLACK


def _is_even(ink: Plane) -> Mask:
    tone = planes.mean_over(ink, _SIDE)
    variation = planes.highest(tone, _SAMPLE // 2) - planes.lowest(tone, _SAMPLE // 2)
    return np.asarray((tone > 0.01) & (variation < 0.3 * np.minimum(tone, 0.25)))


def _repeats(ink: Plane) -> Mask:
    """Both across and down. A paragraph of text may be even, but no more."""
    found = np.ones(ink.shape, np.bool_)
    texture = planes.mean_over(planes.distance(ink, planes.mean_over(ink, _SIDE)), _SAMPLE)
    for axis in (0, 1):
        misfit = np.minimum(*(_misfit(ink, period, axis) for period in _PERIODS))
        found &= misfit < 0.4 * texture
    return found


def _misfit(ink: Plane, period: int, axis: int) -> Plane:
    ahead, behind = np.roll(ink, period // 2 - period, axis), np.roll(ink, period // 2, axis)
    return planes.mean_over(planes.distance(ahead, behind), _SAMPLE)
