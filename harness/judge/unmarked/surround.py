"""Tells what surrounds the paper, and the holes in it, from ink on it."""

import cv2
import numpy as np

from inkproof.harness.judge import planes
from inkproof.harness.judge.planes import Mask, Plane

# Lengths are in points. No printer marks the rim, and the paper's true edge may lie anywhere in it.
_RIM = 9
# The edge of curled paper lies further from where the print would have it.
_CURLED_RIM = 24
# How far in a lid, a shadow or a tractor strip may reach.
_MARGIN = 54
# From a sprocket hole to a ring binder's.
_HOLE = (9, 24)


def not_paper(expected: Plane, scanned: Plane, seen: Mask, flat: bool) -> Mask:
    """Where the scan's darkness is not ink. All have one pixel a point."""
    bare = planes.highest(expected, 3) < 0.02
    outside = np.pad(~seen, 1, constant_values=True)
    reaches = 3, _RIM if flat else _CURLED_RIM, _MARGIN
    edge, rim, margin = (planes.widen(outside, reach)[1:-1, 1:-1] for reach in reaches)
    dark = planes.widen(scanned > 0.04, 1) & bare
    _, labelled, stats, _ = cv2.connectedComponentsWithStats(dark.view(np.uint8))
    labels = np.asarray(labelled, np.int32)
    foreign = np.array([_is_hole(scanned, *box) for box in stats[:, :4].tolist()])
    foreign[labels[rim]] = True
    foreign[0] = False
    return np.asarray((planes.widen(foreign[labels] & margin, 2) | rim) & bare | edge)


def _is_hole(scanned: Plane, left: int, top: int, width: int, height: int) -> bool:
    if not (_HOLE[0] < width < _HOLE[1] + 2 and abs(width - height) < 3):
        return False
    spot = scanned[max(0, top - 3) : top + height + 3, max(0, left - 3) : left + width + 3]
    dark = np.argwhere(spot > spot.max() / 2)
    # Of all shapes with one area, a disc keeps closest to its centre.
    return bool(dark.var(axis=0).sum() < 1.03 * len(dark) / (2 * np.pi))
