"""What reading ink takes, whether or not the page has a calibration strip."""

import cv2
import numpy as np

from inkproof.harness.judge import planes
from inkproof.harness.judge.errors import UnreadableError
from inkproof.harness.judge.planes import Mask, Plane
from inkproof.harness.judge.register import PER_POINT
from inkproof.harness.page import Pixels

# The least and the most ink that is taken for the paper's grain.
_GRAIN = (0.015, 0.09)
_LEAST_CONTRAST = 0.2
# A scanner that sharpens leaves the middle of a bold stroke this much paler than a thin one.
_LEAST_MOTTLE = 0.08


def require_contrast(contrast: float, what: str) -> None:
    if contrast < _LEAST_CONTRAST:
        raise UnreadableError(
            f"{what} is too faint to measure; "
            "change the ribbon or cartridge, or scan with less brightness"
        )


def as_points(channel: Pixels) -> Plane:
    """A channel's levels at one pixel a point."""
    return planes.shrink(channel, PER_POINT).astype(np.float32)


def ink_between(
    channel: Pixels, white: Plane, contrast: Plane, bare: Mask, inked: Mask | None
) -> tuple[Plane, float]:
    """Ink from 0 on paper to 1 on solid, and the faintest that is told from the paper's grain.

    `white` is the paper's level and `contrast` the part of it that ink takes, on a coarse mesh.
    The grain is read where the paper is `bare`. Less is cleared from `inked`, to spare pale greys.
    """
    gain = 1 / np.maximum(white * contrast, 1)
    # A strip at a time, as whole planes of these would double the memory in use.
    offsets, gains = (planes.stretch(p, (len(p), channel.shape[1])) for p in (white * gain, gain))
    ink = np.empty(channel.shape, np.float32)
    side = len(channel) // len(white)
    for row, (offset, slope) in enumerate(zip(offsets, gains, strict=True)):
        strip = ink[row * side : (row + 1) * side]
        np.multiply(channel[row * side : (row + 1) * side], slope, out=strip)
        np.subtract(offset, strip, out=strip)
    return ink, _clear_grain(ink, bare, inked)


def _clear_grain(ink: Plane, bare: Mask, inked: Mask | None) -> float:
    """Clipping alone would keep the dark half of the noise, which adds up to ink over an area."""
    nearby = planes.blur(planes.shrink(ink, 2), 0.7)
    on_paper = nearby[1::6, 1::6][bare[::3, ::3]]
    usual = on_paper[on_paper < 2 * _GRAIN[1]]
    grain = float(np.clip(2.2 * np.percentile(usual, 97) if usual.size else 0, *_GRAIN))
    kept = nearby > grain
    if inked is not None:
        kept |= (nearby > _GRAIN[0]) & planes.enlarged(inked, 2)
    cv2.threshold(ink, 0, 0, cv2.THRESH_TOZERO, ink)
    cv2.threshold(ink, 1, 1, cv2.THRESH_TRUNC, ink)
    np.multiply(ink, planes.enlarged(kept, 2), out=ink)
    return grain


def mottle(expected: Plane, scanned: Plane) -> float:
    """How far solid ink falls short of 1 in its thinner places. Both have one pixel a point."""
    levels = scanned[planes.lowest(expected, 1) > 0.95]
    if levels.size < 200:
        return _LEAST_MOTTLE
    # The median and the quartiles, as a fault in a solid would decide the lowest values.
    low, middle, high = np.percentile(levels[::3], (25, 50, 75))
    return float(np.clip(1 - middle + 1.5 * (high - low), _LEAST_MOTTLE, 0.2))


def softness(energy: float) -> float:
    """The blur, in points, of an edge whose steps from pixel to pixel have squares of this sum."""
    # The square of a Gaussian of area 1 has the area 1 / (2 sigma root pi).
    return float(1 / (2 * np.sqrt(np.pi) * energy * PER_POINT))
