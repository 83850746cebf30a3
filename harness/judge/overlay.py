"""Shows a scan and the expected page in one picture."""

from collections.abc import Iterable

import cv2
import numpy as np

from inkproof.harness.geometry import POINTS_PER_INCH, Box
from inkproof.harness.judge.align import Alignment
from inkproof.harness.judge.compare import Difference
from inkproof.harness.judge.planes import blur, window
from inkproof.harness.page import Page

# Red and blue stay apart for readers with the common kinds of colour blindness.
AGREED = (150, 150, 150)
MISSING = (220, 30, 30)
EXTRA = (0, 90, 230)
FRAME = (255, 170, 0)
_FRAME_MARGIN = 2


def difference_image(
    alignment: Alignment, differences: Iterable[Difference], box: Box | None = None
) -> Page:
    """Ink in grey. In an amber frame around each difference, missing is red and extra is blue."""
    box = alignment.expected.box.intersection(box or alignment.expected.box)
    per_point = alignment.expected.per_point
    expected, scanned = alignment.expected.crop(box), alignment.scanned.crop(box)
    shades = np.linspace((255, 255, 255), AGREED, 256).astype(np.uint8)
    pixels = shades[(scanned * 255).astype(np.uint8)]
    frames = []
    for difference in differences:
        if not difference.box.intersection(box).empty:
            frame = difference.box.inset(-_FRAME_MARGIN, -_FRAME_MARGIN).intersection(box)
            frames.append(window(frame.moved(-box.left, -box.top), per_point))
    for view in frames:
        # A little blur keeps the dots of two like halftones from showing as a difference.
        wanted, seen = (blur(ink[view], per_point / 4)[..., None] for ink in (expected, scanned))
        agreed = 255 + np.minimum(wanted, seen) * (np.array(AGREED) - 255)
        weight = np.clip(2.5 * np.abs(seen - wanted) - 0.15, 0, 1)
        pixels[view] = agreed + weight * (np.where(seen > wanted, EXTRA, MISSING) - agreed)
    for rows, columns in frames:
        corners = (columns.start, rows.start), (columns.stop - 1, rows.stop - 1)
        cv2.rectangle(pixels, *corners, FRAME, 2)
    return Page(pixels, (per_point * POINTS_PER_INCH,) * 2)
