"""What reading ink takes, whether or not the page has a calibration strip."""

import numpy as np

from inkproof.harness.judge.errors import UnreadableError
from inkproof.harness.judge.planes import Plane
from inkproof.harness.judge.register import PER_POINT

# Ink fainter than this is taken for the paper's grain.
FAINTEST_KEPT = 0.04
_LEAST_CONTRAST = 0.2


def require_contrast(contrast: float, what: str) -> None:
    if contrast < _LEAST_CONTRAST:
        raise UnreadableError(
            f"{what} is too faint to measure; "
            "change the ribbon or cartridge, or scan with less brightness"
        )


def without_grain(ink: Plane, nearby: Plane, faintest: float = FAINTEST_KEPT) -> Plane:
    """From 0 to 1, in place. `nearby` is the mean of the ink around each pixel."""
    # Clipping alone would keep the dark half of the noise, which adds up to ink over an area.
    ink *= nearby > faintest
    return np.clip(ink, 0, 1, out=ink)


def softness(energy: float) -> float:
    """The blur, in points, of an edge whose steps from pixel to pixel have squares of this sum."""
    # The square of a Gaussian of area 1 has the area 1 / (2 sigma root pi).
    return float(1 / (2 * np.sqrt(np.pi) * energy * PER_POINT))
