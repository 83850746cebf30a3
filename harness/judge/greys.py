"""Finds the greys of an expected page, which a printer screens and a scanner may spoil."""

import cv2
import numpy as np

from inkproof.harness.judge import planes
from inkproof.harness.judge.ink import InkMap
from inkproof.harness.judge.planes import Mask, Plane

# A scanner that cleans up the paper takes greys up to this with it.
PALE = 0.2
_CLIPPED_WHITE = 253
_LEAST_PALE_AREA = 100


def flat_tone(points: Plane) -> Plane:
    """The tone of each grey over about 4 points across, and 0 elsewhere. A pixel is a point."""
    if not points.size:
        return points
    tone = planes.blur(points, 0.7)
    low, high = planes.lowest(tone, 1), planes.highest(tone, 1)
    flat = (low > 0.025) & (high < 0.96) & (high - low < 0.04 + 0.25 * low)
    # Along a thick line the tone is level too, but only on a ridge.
    flat = np.asarray(cv2.morphologyEx(flat.view(np.uint8), cv2.MORPH_OPEN, np.ones((2, 2))))
    return np.asarray(tone * flat)


def dotted(ink: Plane, per_point: float) -> Plane:
    """Near 1 where ink is in dots close together, as in a halftone, however thin the shape.

    The result has half as many pixels a point.
    """
    levels = cv2.convertScaleAbs(ink, alpha=255)
    side = round(1.25 * per_point) | 1
    # Small letters have such gaps too, but seldom both across and down in one place.
    across, down = (
        cv2.blur(cv2.morphologyEx(levels, cv2.MORPH_BLACKHAT, np.ones(bar, np.uint8)), (side,) * 2)
        for bar in ((1, side), (side, 1))
    )
    share = planes.shrink(np.asarray(cv2.min(across, down), np.uint8), 2).astype(np.float32)
    return planes.ramp(planes.mean_over(share, 3), 0.02 * 255, 0.06 * 255)


def faintest(grain: float) -> float:
    """The least ink that a grey must print as, for every part of it to show on such paper."""
    return 0.04 + grain / 2


def whitened(expected: InkMap, scanned: InkMap) -> Mask | None:
    """If the scanner fades or drops pale greys, those that are gone, at one pixel a point."""
    if not scanned.light or np.median(scanned.light.white) < _CLIPPED_WHITE:
        return None
    tone = flat_tone(expected.points)
    pale = (tone > 0) & (tone < PALE)
    if np.count_nonzero(pale) < _LEAST_PALE_AREA:
        return None
    if np.median(scanned.points[pale] / tone[pale]) > 0.5:
        return None
    return pale & (planes.mean_over(scanned.points, 5) < 0.15 * tone)
