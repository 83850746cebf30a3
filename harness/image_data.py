"""Pixels as PostScript's `readhexstring` takes them, which any link can carry."""

import numpy as np
from numpy.typing import NDArray

_LINE_BYTES = 40


def packed_rows(samples: NDArray[np.uint8], depth: int) -> NDArray[np.uint8]:
    """Each row as whole bytes. At a `depth` of 1, any sample but 0 is a set bit."""
    return np.packbits(samples, axis=1) if depth == 1 else samples.reshape(len(samples), -1)


def hex_lines(rows: NDArray[np.uint8]) -> str:
    return rows.tobytes().hex("\n", -_LINE_BYTES)
