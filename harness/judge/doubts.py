"""What a scan cannot show, so that a place with no differences is not taken for a match."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from inkproof.harness.geometry import Box
from inkproof.harness.judge import greys
from inkproof.harness.judge.align import Alignment
from inkproof.harness.judge.compare import Difference, compare
from inkproof.harness.judge.planes import Mask, Plane, blur, highest, lowest, shrink, window

# In levels of 255 between the strongest and the weakest of red, green and blue.
_COLOURED = 40
# In square points.
_LEAST_COLOURED_AREA = 4
_LEAST_GREY_AREA = 30
_LEAST_UNSEEN_INK = 4
# Past these, the allowance for the printer's state is as large as the faults that are sought.
_MOST_MOTTLE = 0.2
_SPECKLED = 0.05
_MOST_SPREAD = 0.4
_MOST_GAIN = 0.25
_LEAST_RISE = 0.09
_LEAST_SHOWN = 0.2
# How much further than the ink's spread explains a healthy printer's tone curve may take a grey.
_TONE_CURVES = 0.08
# In points: half of the smallest move that is sought.
_MOST_LEAP = 1.0
FILLED = "greys fill in or fade until they look alike; change the print density and print again"
WEIGHT = "a scan in black and white does not show the true weight of ink; scan it again in grey"
NO_WEDGE = "a grey is a little out, and the page has no wedge to show the printer's own"
SHADOW = "a shadow lies across the page; photograph it again in even light, or scan it"


def doubt(alignment: Alignment, box: Box | None = None) -> str | None:
    """Why the verdict on a box is inconclusive and what to do, or None if it can be trusted."""
    box = box or alignment.content
    return misleading(alignment, box) or spoilt(alignment) or _unshown(alignment, box)


def misleading(alignment: Alignment, box: Box) -> str | None:
    """Why the scan could even show a wrong outcome in a box, if it could."""
    expected = alignment.expected
    if alignment.scanned.shaded(box):
        return SHADOW
    if alignment.thresholded and _area(greys.flat_tone(expected.points[window(box, 1)])):
        return "greys were expected and the scan is only black and white; scan it again in grey"
    if alignment.whitened is not None and _area(alignment.whitened[window(box, 1)]):
        return "the scanner has turned pale greys white; scan again with its clean-up off"
    return None


def flaw(alignment: Alignment) -> str | None:
    """What ails the whole scan so that it may fail a sound probe, though it passes no bad one."""
    if alignment.scanned.shaded(alignment.expected.box):
        return SHADOW
    if alignment.thresholded and alignment.scanned.grain > _SPECKLED:
        return "the scanner has dithered the paper into specks; scan it again in grey"
    return None


def _area(where: Plane | Mask) -> bool:
    return int(np.count_nonzero(where)) > _LEAST_GREY_AREA


def spoilt(alignment: Alignment) -> str | None:
    """Why even the differences that are found cannot be trusted, if they cannot."""
    expected, scanned = alignment.expected, alignment.scanned
    if scanned.mottle > _MOST_MOTTLE:
        return "solid black is streaked or blotchy; see to the ribbon or print head and print again"
    growth = scanned.spread - expected.spread
    if abs(growth) > _MOST_SPREAD:
        return (
            f"edges of ink are {abs(growth):.1f} pt {'fatter' if growth > 0 else 'thinner'} than "
            "expected; check the paper, the print density and the scanner's brightness"
        )
    return None


def _unshown(alignment: Alignment, box: Box) -> str | None:
    expected, scanned = alignment.expected, alignment.scanned
    box = box.intersection(expected.box)
    if box.empty:
        return None
    if not alignment.flat:
        return "the paper was curled, which hides small faults; flatten it and scan it again"
    if alignment.leap > _MOST_LEAP:
        return (
            f"parts of the page lie {alignment.leap:.1f} pt out of line with nothing between them, "
            "which may be the drawing or the paper's feed; scan on a flatbed, or frame the page"
        )
    if _inked_but_unseen(alignment, box):
        return "part of the printing is outside the scan; scan the whole page again"
    if expected.colour is not None and scanned.colour is None:
        pixels = expected.colour[window(box, expected.per_point)]
        coloured = np.count_nonzero(np.ptp(pixels, axis=2) > _COLOURED)
        if coloured > _LEAST_COLOURED_AREA * expected.per_point**2:
            return "colour was expected and the scan is grey; scan the sheet again in colour"
    if _filled_area(alignment, box) > _LEAST_GREY_AREA:
        return FILLED
    if _lost_in_grain(alignment, box):
        return "a pale grey prints too faintly to be told from the paper; raise the print density"
    return None


def _lost_in_grain(alignment: Alignment, box: Box) -> bool:
    """The scan lacks a grey, but the wedge says that it would hardly show anyway."""
    if not alignment.tones or min(box.width, box.height) < 1:
        return False
    tone = greys.flat_tone(alignment.expected.points[window(box, 1)])
    printed = alignment.tones.printed_as(tone)
    faint = (tone > 0) & (printed < 1.5 * greys.faintest(alignment.scanned.grain))
    seen = alignment.scanned.points[window(box, 1)]
    return _area(faint) and seen[faint].mean() < _LEAST_SHOWN * printed[faint].mean()


def tone_curve_explains(alignment: Alignment, box: Box, differences: Sequence[Difference]) -> bool:
    """Whether a box differs only by greys that a sound printer could print so."""
    if alignment.tones or not differences:
        return False
    return not compare(replace(alignment, tone_doubt=_TONE_CURVES), box)


def _inked_but_unseen(alignment: Alignment, box: Box) -> bool:
    if alignment.unseen is None or not alignment.unseen.any():
        return False
    ink = alignment.expected.points
    return bool((ink * alignment.unseen)[window(box, 1)].sum() > _LEAST_UNSEEN_INK)


def _filled_area(alignment: Alignment, box: Box) -> float:
    """How much flat grey is as good as solid, or far darker, once its dots have spread."""
    per_point = round(alignment.expected.per_point)
    area = window(box, per_point)
    if min(box.width, box.height) < 1:
        return 0
    if tones := alignment.tones:
        # Where the wedge is this level, a grey could be far out and print the same.
        tone = greys.flat_tone(alignment.expected.points[window(box, 1)])
        rise = tones.printed_as(tone + 0.25) - tones.printed_as(tone)
        return int(np.count_nonzero((lowest(tone, 2) > 0) & (tone < 0.75) & (rise < _LEAST_RISE)))
    if alignment.scanned.spread <= alignment.expected.spread:
        return 0
    before = highest(blur(shrink(alignment.expected.ink[area], per_point), 2), 3)
    after = lowest(blur(shrink(alignment.as_printed(area), per_point), 2), 3)
    return int(np.count_nonzero((before < 0.75) & (after > np.minimum(before + _MOST_GAIN, 0.9))))
