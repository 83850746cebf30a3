"""The level of bare paper across a page, which lamp, cockle and shadows all change."""

from typing import NamedTuple

import numpy as np

from inkproof.harness.judge import planes
from inkproof.harness.judge.planes import Mask, Plane

# The side in points of the squares in which light is read.
SQUARE = 4
# Paper is followed from square to square in steps of this much. A sharper step is ink or shadow.
STEP = 0.05
_ROUNDS = 3
# A shadow is at least this deep, and this many squares. Anything darker than the third is ink.
_SHADOW = 0.09
_SMALLEST_SHADOW = 40
_DEEPEST_SHADOW = 0.25
_FLAT = 0.2


class Light(NamedTuple):
    """`white` and `shadow` have one value a square."""

    white: Plane
    shadow: Mask
    unevenness: float
    """The part by which the dimmest paper is darker than the brightest."""


def bare_paper(expected: Plane) -> Mask:
    """Where a page with one pixel a point has no ink, nor any that a scan could blur there."""
    return planes.highest(expected, 2) < 0.02


def paper_levels(points: Plane, bare: Mask) -> tuple[Plane, Mask]:
    """For each square, the level of its paper and whether it has any. Both have a pixel a point."""
    flat = planes.lowest(points, 1) > (1 - _FLAT) * planes.highest(points, 1)
    levels, share = planes.means_under(points, bare & flat, SQUARE)
    return levels, share > 0.4


def follow_light(
    levels: Plane, known: Mask, smooth: Plane, *, rim: int = 1, step: float = STEP
) -> Light:
    """Corrects `smooth`, a first guess. `rim` is the squares at the edge that may not be paper."""
    smooth = np.maximum(smooth, 1)
    change, white = levels / smooth - 1, smooth
    for _ in range(_ROUNDS):
        clean = known & (np.abs(levels - white) < step * white)
        white = smooth * (1 + _filled(change, clean))
    shade = known & (levels > _DEEPEST_SHADOW * smooth) & (np.abs(change) > _SHADOW)
    low, high = np.percentile(white[::3, ::3], (1, 99))
    return Light(white, _from_outside(shade, known & ~shade, rim), float(1 - low / high))


def _filled(values: Plane, known: Mask) -> Plane:
    """The known values smoothed, and carried from further off where there are none near."""
    weights = known.astype(np.float32)
    sums = values * weights
    far_sums, far_weights = (planes.wide_blur(plane, 8) for plane in (sums, weights))
    far = far_sums / (far_weights + 0.005)
    return (planes.blur(sums, 1.5) + 0.1 * far) / (planes.blur(weights, 1.5) + 0.1)


def _from_outside(shade: Mask, lit: Mask, rim: int) -> Mask:
    """A shadow comes in over the page's edge, where nothing is printed. A wrong grey does not."""
    shadow = np.zeros_like(shade)
    if np.count_nonzero(shade) < _SMALLEST_SHADOW:
        return shadow
    edge = np.ones_like(shade)
    edge[rim:-rim, rim:-rim] = False
    broad = planes.widen(~planes.widen(lit, 1), 1) & planes.widen(shade, 3)
    for view, own in planes.pieces(broad):
        found = own & shade[view]
        if (found & edge[view]).sum() >= 3 and (found & ~edge[view]).sum() >= _SMALLEST_SHADOW:
            shadow[view] |= own
    return planes.widen(shadow, 3)
