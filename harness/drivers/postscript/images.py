"""Bits as Level 1 images, in hexadecimal."""

import numpy as np
from numpy.typing import NDArray

from inkproof.harness.drivers.postscript.syntax import numbers
from inkproof.harness.geometry import Box
from inkproof.harness.image_data import hex_lines, packed_rows

_LUMA = np.array([77, 151, 28], np.uint16)  # the weights of setrgbcolor, in 256ths
_LONGEST_STRING = 65535
_PADDING = 2


def stencil(bits: NDArray[np.uint8], to: Box, *, ink: bool) -> str:
    """Paints the current colour wherever a bit equals `ink`."""
    return _image(bits.shape, packed_rows(bits, 1), to, str(ink).lower(), "{Qh} imagemask")


def padded(bits: NDArray[np.uint8], to: Box) -> tuple[NDArray[np.uint8], Box]:
    """With the blank rows that Laser Prep paints below a bitmap, however far it is magnified."""
    bottom = to.bottom + _PADDING * to.height / len(bits)
    return np.pad(bits, ((0, _PADDING), (0, 0))), to._replace(bottom=bottom)


def sampled(rgb: NDArray[np.uint8], to: Box, *, colour: bool) -> str:
    if colour and (rgb != rgb[:, :, :1]).any():
        return _image(rgb.shape, packed_rows(rgb, 8), to, "8", "Qj")
    return _image(rgb.shape, (rgb @ _LUMA >> 8).astype(np.uint8), to, "8", "{Qh} image")


def _image(shape: tuple[int, ...], rows: NDArray[np.uint8], to: Box, depth: str, show: str) -> str:
    height, width = shape[:2]
    size = numbers(max(to.width, 0.001), max(to.height, 0.001))
    # The buffer must divide the data evenly, or the last read would take what follows it.
    buffer = rows.shape[1] if rows.shape[1] <= _LONGEST_STRING else rows.shape[1] // width or 1
    return (
        f"save Qv /row {buffer} string put {numbers(to.left, to.top)} translate "
        f"{size} scale\n{width} {height} {depth} [{width} 0 0 {height} 0 0] {show}\n"
        + hex_lines(rows)
        + "\nrestore"
    )
