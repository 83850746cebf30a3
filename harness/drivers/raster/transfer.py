"""QuickDraw's transfer modes, on pixels packed as one word each.

A source is given as ink, the complement of its colour. A 1-bit source is then full ink or none,
and one rule serves bitmaps, patterns, text and colour images alike.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from inkproof.harness.drivers.device import Paint
from inkproof.harness.quickdraw.values import Colour, Mode

Words = NDArray[np.uint32]
Channels = NDArray[np.int32]

WORD = np.dtype("<u4")
FULL = np.uint32(0xFFFFFF)

_COPY, _OR, _XOR, _BIC, _NOT = 0, 1, 2, 3, 4
_ARITHMETIC: dict[int, Callable[[Channels, Channels, Channels], Channels]] = {
    Mode.BLEND: lambda s, d, operand: (s * operand + d * (255 - operand) + 127) // 255,
    Mode.ADD_PIN: lambda s, d, operand: np.minimum(s + d, operand),
    Mode.ADD_OVER: lambda s, d, _: (s + d) & 255,
    Mode.SUB_PIN: lambda s, d, operand: np.maximum(d - s, operand),
    Mode.AD_MAX: lambda s, d, _: np.maximum(s, d),
    Mode.SUB_OVER: lambda s, d, _: (d - s) & 255,
    Mode.AD_MIN: lambda s, d, _: np.minimum(s, d),
}


def word(colour: Colour) -> np.uint32:
    return np.uint32(colour.red >> 8 | colour.green >> 8 << 8 | colour.blue >> 8 << 16)


def words(rgb: NDArray[np.uint8] | Channels) -> Words:
    packed = np.zeros((*rgb.shape[:-1], 4), np.uint8)
    packed[..., :3] = rgb
    return packed.view(WORD)[..., 0]


def channels(pixels: Words) -> NDArray[np.uint8]:
    return np.ascontiguousarray(pixels, WORD)[..., None].view(np.uint8)[..., :3]


def combine(under: Words, ink: Words, paint: Paint) -> Words:
    """The pixels that result. `ink` may be a single word, and then the result may be too."""
    foreground, background, mode = word(paint.foreground), word(paint.background), paint.mode
    if mode == Mode.HILITE:
        highlight = word(paint.highlight)
        swapped = np.where(under == highlight, background, under)
        return np.where(ink != 0, np.where(under == background, highlight, swapped), under)
    if mode == Mode.GREYISH_TEXT:
        halfway = (foreground >> 1 & 0x7F7F7F) + (background >> 1 & 0x7F7F7F)
        return ink & halfway | ~ink & under
    if mode == Mode.TRANSPARENT or mode in _ARITHMETIC:
        source = np.broadcast_to(ink & foreground | ~ink & background, under.shape)
        if mode == Mode.TRANSPARENT:
            return np.where(source == background, under, source)
        operand = np.array(paint.operand, np.int32) >> 8
        above, below = (channels(pixels).astype(np.int32) for pixels in (source, under))
        return words(_ARITHMETIC[mode](above, below, operand))
    if mode & _NOT:
        ink = ink ^ FULL
    if mode & 3 == _COPY:
        return ink & foreground | ~ink & background
    if mode & 3 == _XOR:
        return under ^ ink
    return ink & (foreground if mode & 3 == _OR else background) | ~ink & under
