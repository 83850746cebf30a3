"""Takes the shape and shade of an emulator's dots out of its page, and leaves their places.

No job says how large a dot is, or how red a ribbon. Lengths here are in pixels.
"""

import colorsys
from itertools import combinations

import cv2
import numpy as np

from inkproof.harness.judge.planes import Mask
from inkproof.harness.page import Page, Pixels
from inkproof.harness.printers import RasterModel

_PURE = {"yellow": (255, 255, 0), "magenta": (255, 0, 255), "cyan": (0, 255, 255)}
_HUES = 180  # OpenCV's
_SAME_HUE = 5
# In levels of 255 between the strongest and the weakest of red, green and blue.
_COLOURED = 40
_INKED = 170
_SOLID = 100


def is_bare(page: Page) -> bool:
    """Whether dots are single pixels with paper between them, so that nothing is solid."""
    side = max(2, round(max(page.pixels.shape) / 200))
    darkest = cv2.blur(page.grey(), (side, side)).min()
    return bool(darkest > _SOLID and page.grey().min() < _SOLID)


def spread(pixels: Pixels, reach: tuple[float, float]) -> Pixels:
    """Grows the ink by this much across and down, as a round dot does. Below 0 it shrinks."""
    across, down = np.abs(reach)
    if max(across, down) < 0.1:
        return pixels
    if reach[0] * reach[1] < 0:
        return spread(spread(pixels, (reach[0], 0)), (0, reach[1]))
    step = cv2.erode if sum(reach) > 0 else cv2.dilate
    side = int(max(across, down)) + 1
    y, x = np.ogrid[-side : side + 1, -side : side + 1]
    # The mean of three discs gives an edge that lies between two pixels.
    discs = [
        (np.hypot(x / (across + margin), y / (down + margin)) <= 1).astype(np.uint8)
        for margin in (1 / 6, 1 / 2, 5 / 6)
    ]
    first, second, third = (step(pixels, disc) for disc in discs)
    both = cv2.addWeighted(first, 0.5, second, 0.5, 0)
    return np.asarray(cv2.addWeighted(both, 2 / 3, third, 1 / 3, 0))


def in_our_inks(pixels: Pixels, model: RasterModel) -> Pixels:
    """Gives each coloured pixel the printer's ink, or pair of inks, that is nearest in hue."""
    if pixels.ndim < 3 or not (coloured := _chroma(pixels) > _COLOURED).any():
        return pixels
    hues, looks = [], []
    for inks in (*combinations(_PURE, 1), *combinations(_PURE, 2)):
        ours, pure = (
            np.prod([np.divide(table[ink], 255) for ink in inks], axis=0)
            for table in (model.inks, _PURE)
        )
        hues += [colorsys.rgb_to_hsv(*colour)[0] * _HUES for colour in (ours, pure)]
        looks += [1 - ours] * 2
    apart = np.abs(np.arange(_HUES)[:, None] - np.array(hues))
    absorbed = np.array(looks)[np.minimum(apart, _HUES - apart).argmin(axis=1)]
    chosen = pixels[coloured]
    ink = absorbed[cv2.cvtColor(chosen[None], cv2.COLOR_RGB2HSV)[0, :, 0]]
    cover = np.minimum((255 - chosen.min(axis=1)) / ink.max(axis=1), 255)
    painted = pixels.copy()
    painted[coloured] = 255 - ink * cover[:, None]
    return painted


def inked(pixels: Pixels) -> Mask:
    darkest = pixels if pixels.ndim < 3 else np.minimum.reduce(cv2.split(pixels))
    return np.asarray(darkest < _INKED)


def same_inks(one: Pixels, other: Pixels) -> bool:
    """Whether the two have the same hue wherever both have colour, and as much of it."""
    if one.ndim < 3 or not one.size:
        return True
    other = other if other.ndim == 3 else np.dstack([other] * 3)
    first, second = (_chroma(pixels) > _COLOURED for pixels in (one, other))
    both = first & second
    if 2 * both.sum() < max(first.sum(), second.sum()):
        return False
    hues = [cv2.cvtColor(pixels, cv2.COLOR_RGB2HSV)[..., 0][both] for pixels in (one, other)]
    apart = np.abs(hues[0].astype(int) - hues[1])
    return bool((np.minimum(apart, _HUES - apart) > _SAME_HUE).sum() <= both.sum() / 50)


def strays(one: Pixels, other: Pixels, reach: float, thinnest: int = 1) -> Mask:
    """The ink of either that has none of the other's within reach.

    The first may lack those of the other's strokes that are under `thinnest` wide.
    """
    disc = cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (2 * max(1, round(reach)) + 1,) * 2)
    first, second = inked(one), inked(other)
    near_first, near_second = (
        np.asarray(cv2.dilate(mask.view(np.uint8), disc)).view(np.bool_) for mask in (first, second)
    )
    solid = cv2.erode(second.view(np.uint8), np.ones((thinnest, thinnest), np.uint8))
    return (first & ~near_second) | (np.asarray(solid).view(np.bool_) & ~near_first)


def _chroma(pixels: Pixels) -> Pixels:
    channels = cv2.split(pixels)
    return np.asarray(np.maximum.reduce(channels) - np.minimum.reduce(channels))
