"""What a scan cannot show, so that a place with no differences is not taken for a match."""

import numpy as np

from inkproof.harness.geometry import Box
from inkproof.harness.judge.align import Alignment
from inkproof.harness.judge.marks import CONTENT, SHEET
from inkproof.harness.judge.planes import Plane, blur, highest, lowest, window

# In levels of 255 between the strongest and the weakest of red, green and blue.
_COLOURED = 40
# In square points.
_LEAST_COLOURED_AREA = 4
_LEAST_GREY_AREA = 30
# Past these, the allowance for the printer's state is as large as the faults that are sought.
_MOST_MOTTLE = 0.2
_MOST_SPREAD = 0.4


def doubt(alignment: Alignment, box: Box = CONTENT) -> str | None:
    """Why the verdict on a box is inconclusive and what to do, or None if it can be trusted."""
    expected, scanned = alignment.expected, alignment.scanned
    if scanned.mottle > _MOST_MOTTLE:
        return "solid black is streaked or blotchy; see to the ribbon or print head and print again"
    growth = scanned.spread - expected.spread
    if abs(growth) > _MOST_SPREAD:
        return (
            f"edges of ink are {abs(growth):.1f} pt {'fatter' if growth > 0 else 'thinner'} than "
            "expected; check the paper, the print density and the scanner's brightness"
        )
    box = box.intersection(SHEET)
    if box.empty:
        return None
    if scanned.bilevel and _grey_area(expected.crop(box), expected.per_point) > _LEAST_GREY_AREA:
        return "greys were expected and the scan is only black and white; scan it again in grey"
    if expected.colour is not None and scanned.colour is None:
        pixels = expected.colour[window(box, expected.per_point)]
        coloured = np.count_nonzero(np.ptp(pixels, axis=2) > _COLOURED)
        if coloured > _LEAST_COLOURED_AREA * expected.per_point**2:
            return "colour was expected and the scan is grey; scan the sheet again in colour"
    return None


def _grey_area(ink: Plane, per_point: float) -> float:
    tone = blur(ink, 0.7 * per_point)
    reach = round(2 * per_point)
    low, high = lowest(tone, reach), highest(tone, reach)
    return int(np.count_nonzero((low > 0.05) & (high < 0.95) & (high - low < 0.15))) / per_point**2
