"""Names the way in which an area differs."""

from enum import StrEnum

import cv2
import numpy as np

from inkproof.harness.judge import planes
from inkproof.harness.judge.planes import Mask, Plane
from inkproof.harness.judge.tolerance.band import GRID

# The longest move, in points, that is told from a loss in one place and a gain in another.
LONGEST_MOVE = 8


class Kind(StrEnum):
    MISSING = "missing"
    EXTRA = "extra"
    MOVED = "moved"
    WIDER = "wider"
    NARROWER = "narrower"
    DARKER = "darker"
    LIGHTER = "lighter"
    COLOUR = "colour"
    CHANGED = "changed"


def kind_of(expected: Plane, scanned: Plane, differing: Mask) -> Kind:
    """The planes reach LONGEST_MOVE beyond the differing pixels where the sheet allows."""
    near = planes.widen(differing, 2 * GRID)
    change = (scanned - expected)[near]
    gained, lost = float(change[change > 0].sum()), -float(change[change < 0].sum())
    if min(gained, lost) > 0.25 * max(gained, lost):
        return Kind.MOVED if _is_move(expected, scanned, near) else Kind.CHANGED
    if gained > lost:
        return _gain(expected, scanned, near, (Kind.EXTRA, Kind.WIDER, Kind.DARKER))
    return _gain(scanned, expected, near, (Kind.MISSING, Kind.NARROWER, Kind.LIGHTER))


def _gain(less: Plane, more: Plane, near: Mask, names: tuple[Kind, Kind, Kind]) -> Kind:
    """Tells ink on bare paper from ink along an edge and from ink over a grey."""
    alone, along_edge, over_grey = names
    gain = np.where(near, np.maximum(more - less, 0), 0)
    gain = np.where(gain > 0.3 * gain.max(), gain, 0)
    total = max(float(gain.sum()), 1e-6)
    beside = planes.highest(less, GRID)
    if gain[planes.highest(less, 1) < 0.3 * more].sum() > 0.4 * total:
        return alone
    if gain[(planes.lowest(more, 2 * GRID) > 0.85) & (beside > 0.85)].sum() > 0.5 * total:
        # A white line or letter in a solid.
        return alone
    tone = planes.blur(less, GRID)
    flat = planes.lowest(tone, 2 * GRID) > 0.5 * planes.highest(tone, 2 * GRID)
    return over_grey if gain[flat].sum() > 0.5 * total else along_edge


def _is_move(expected: Plane, scanned: Plane, near: Mask) -> bool:
    reach = LONGEST_MOVE * GRID
    x, y, width, height = cv2.boundingRect(near.view(np.uint8))
    around = np.pad(expected, reach, "edge")[y : y + height + 2 * reach, x : x + width + 2 * reach]
    misfit = cv2.matchTemplate(around, scanned[y : y + height, x : x + width], cv2.TM_SQDIFF)
    return bool(misfit.min() < 0.25 * misfit[reach, reach])
