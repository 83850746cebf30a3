"""Smooth surfaces through scattered levels, such as the light across a page."""

import numpy as np

from inkproof.harness.judge.locate import Points
from inkproof.harness.judge.planes import Plane


def surface(places: Points, levels: Points, degree: int, wanted: Points) -> Plane:
    """A polynomial through the levels, at the `wanted` places. Smudged samples lose their weight.

    Places run from -1 to 1 across and down.
    """
    terms = _terms(places, degree)
    misses = levels - np.median(levels)
    for _ in range(6):
        usual = 4 * np.median(np.abs(misses)) + 0.01 * np.median(levels) + 1e-6
        weights = 1 / (1 + (misses / usual) ** 2)
        fit = np.linalg.lstsq(terms * weights[:, None], levels * weights, rcond=1e-3)[0]
        misses = levels - terms @ fit
    return np.asarray(_terms(wanted, degree) @ fit, np.float32)


def _terms(places: Points, degree: int) -> Points:
    x, y = np.moveaxis(places, -1, 0)
    powers = [(i, j) for i in range(degree + 1) for j in range(degree + 1 - i)]
    return np.stack([x**i * y**j for i, j in powers], axis=-1)
