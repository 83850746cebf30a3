"""Lines of one dot that rounding leaves or takes, where one rasteriser's edge is not another's."""

import cv2
import numpy as np

from inkproof.harness.judge import planes
from inkproof.harness.judge.planes import Plane
from inkproof.harness.judge.tolerance.band import GRID

# The most ink that a sliver shows on the grid, and after a threshold has fattened it.
_SLIVER = 0.45
_FAT_SLIVER = 0.52
# The most that a seam takes.
_SEAM = 0.22
# Points beyond a solid's corner for which its edge may have been drawn and painted over.
_REACH = 36


def mend_slivers(expected: Plane, scanned: Plane, thresholded: bool) -> None:
    """Puts the expected ink in the place of each sliver in the scan, and of each that it lacks.

    White painted over black can fall a dot short. What is left runs level or upright, in line
    with the edge of the black that stays. A hairline anywhere else is part of the drawing.
    """
    solid = cv2.morphologyEx((expected > 0.8).view(np.uint8), cv2.MORPH_OPEN, _bar(4, 4))
    if not solid.any():
        return
    in_line = np.zeros(solid.shape, np.bool_)
    for along, across in ((_bar(1, 0), _bar(0, 1)), (_bar(0, 1), _bar(1, 0))):
        edges = cv2.morphologyEx(solid, cv2.MORPH_GRADIENT, across)
        straight = cv2.erode(edges, along, iterations=2)
        in_line |= (
            cv2.dilate(cv2.dilate(straight, along, iterations=_REACH * GRID), across, iterations=2)
            > 0
        )
    faint = planes.highest(np.maximum(expected, scanned), 1) < (
        _FAT_SLIVER if thresholded else _SLIVER
    )
    np.copyto(scanned, expected, where=in_line & faint)


def mend_seams(expected: Plane, scanned: Plane) -> None:
    """Fills the fine light lines in ink where two passes of a head, or two shapes, fail to meet."""
    lacking = cv2.morphologyEx(scanned, cv2.MORPH_CLOSE, _bar(2, 2)) - scanned
    np.minimum(lacking, expected - scanned, out=lacking)
    scanned += np.clip(lacking, 0, _SEAM, out=lacking) * (expected > 0.8)


def _bar(wide: float, tall: float) -> planes.Bytes:
    return np.ones((round(tall * GRID) | 1, round(wide * GRID) | 1), np.uint8)
