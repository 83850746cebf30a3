"""Lays a scan over the page that was expected."""

from dataclasses import dataclass

import numpy as np

from inkproof.harness.judge.errors import UnreadableError
from inkproof.harness.judge.ink import InkMap, ink_map, read_ink
from inkproof.harness.judge.locate import Points
from inkproof.harness.judge.planes import Plane, blur, shrink, slopes
from inkproof.harness.judge.register import MESH, PER_POINT, register
from inkproof.harness.page import Page

__all__ = ["Alignment", "UnreadableError", "align"]

# In points a pixel. 150 dpi passes, even of a sheet printed a little small.
_COARSEST_SCAN = 0.6
# Between the ticks a lens bows the image and damp paper cockles. The content may correct for that
# by this much at most, averaged over more than a probe's size, which is too little to hide a fault.
_MOST_BOW = 0.5
_BOW_SIGMA = 56
_NEGLIGIBLE_BOW = 0.15


@dataclass(frozen=True, eq=False)
class Alignment:
    """Two maps of one sheet, pixel over pixel."""

    expected: InkMap
    scanned: InkMap


def align(expected: Page, scan: Page) -> Alignment:
    """Raises UnreadableError, saying what to do, when either page cannot be placed."""
    registration = register(scan)
    if registration.resolution > _COARSEST_SCAN:
        raise UnreadableError(
            f"the sheet is scanned at only {72 / registration.resolution:.0f} dpi; "
            "scan it again at 300 dpi"
        )
    try:
        wanted = ink_map(expected)
    except UnreadableError as error:
        raise UnreadableError(
            "the expected page does not show a whole sheet with its marks; "
            "check that the job fits the printer's paper"
        ) from error
    scanned = read_ink(registration)
    bow = _bow(wanted.ink, scanned.ink)
    if np.abs(bow).max() > _NEGLIGIBLE_BOW:
        del scanned
        scanned = read_ink(registration.shifted(bow))
    return Alignment(wanted, scanned)


def _bow(expected: Plane, scanned: Plane) -> Points:
    """What misalignment is left, for each square of the mesh: one step of Lucas and Kanade."""
    wanted, seen = (blur(shrink(plane, PER_POINT), 1.0) for plane in (expected, scanned))
    error = wanted - seen
    field = []
    for slope in slopes((wanted + seen) / 2):
        evidence = shrink(slope * slope, MESH) + 1e-9
        shift = shrink(slope * error, MESH) / evidence
        # Each square with edges has one vote, and none if it asks for more than a bow explains.
        votes = evidence / (evidence + 5e-4) * (np.abs(shift) < 1.5 * _MOST_BOW)
        sigma = _BOW_SIGMA / MESH
        field.append(blur(votes * shift, sigma) / (blur(votes, sigma) + 0.02))
    return np.stack(field, axis=-1, dtype=np.float64).clip(-_MOST_BOW, _MOST_BOW)
