"""Finds the pixels whose colour is wrong. How dark they are is judged with the rest of the ink."""

import cv2
import numpy as np

from inkproof.harness.judge import planes
from inkproof.harness.judge.align import Alignment
from inkproof.harness.judge.dust import dust
from inkproof.harness.judge.planes import Mask, Plane, Window
from inkproof.harness.judge.tolerance.band import GRID, Band, excess
from inkproof.harness.page import Pixels

Chroma = tuple[Plane, Plane]

# Strengths are on a scale where a pure primary is 1 from grey.
_COLOUR_SLACK = 0.2
_WEAK = 0.2
# The hue of a duller colour, such as one ink over another, depends on the inks.
_BRIGHT = 0.4
# Magenta and red are the nearest two that a printer has, about 35 degrees apart.
_SAME_HUE = np.cos(np.radians(24))
# Dots that run together dull a mixed colour. It keeps this much of its strength, and about its hue.
_LIKE_HUE = np.cos(np.radians(45))
_LEAST_KEPT = 0.2


def wrong_colour(alignment: Alignment, area: Window, band: Band) -> Mask:
    """On the grid. `area` is in the maps' own pixels."""
    shape, play = band.expected.shape, round(alignment.play * GRID)
    wrong = np.zeros(shape, np.bool_)
    if alignment.scanned.colour is None:
        return wrong
    seen = _chroma(alignment.scanned.colour[area], shape)
    wanted = (np.zeros(shape, np.float32),) * 2
    if alignment.expected.colour is not None:
        wanted = _chroma(alignment.expected.colour[area], shape)
    ours, theirs = np.hypot(*wanted), np.hypot(*seen)
    # Ink spread and JPEG change how strong a thin line's colour is, but not its hue.
    slack = _COLOUR_SLACK / 2 + _COLOUR_SLACK * 1.5 * np.maximum(ours, theirs)
    for want, see in zip(wanted, seen, strict=True):
        wrong |= excess(want, see, want, play) > slack
    if ours.max() > _WEAK:
        agreement = (wanted[0] * seen[0] + wanted[1] * seen[1]) / (ours * theirs + 1e-6)
        darkened = (band.scanned > band.least) & (theirs > _LEAST_KEPT * ours) & (theirs < ours)
        wrong &= ~(darkened & (agreement > _LIKE_HUE))
        # At an edge, inks that are laid one over the other each show alone.
        turned = (agreement < _SAME_HUE) & (np.minimum(ours, theirs) > _BRIGHT)
        wrong |= ~planes.widen(~turned, play + 1)
    return wrong & ~dust(wrong, np.maximum(ours, theirs), ours)


def _chroma(colour: Pixels, shape: tuple[int, ...]) -> Chroma:
    """Red against cyan and green against blue, blurred past JPEG's coarser colour."""
    small = cv2.resize(colour, (shape[1], shape[0]), interpolation=cv2.INTER_AREA)
    red, green, blue = (channel.astype(np.float32) / 255 for channel in cv2.split(small))
    axes = red - (green + blue) / 2, (green - blue) * 0.866
    across, down = (planes.blur(np.asarray(axis, np.float32), GRID) for axis in axes)
    return across, down
