"""The state of the printer itself, from the calibration strip and the marks.

The strip is plain rectangles, which no driver gets wrong. So what is amiss there is the printer's.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from inkproof.harness.geometry import POINTS_PER_INCH, Box
from inkproof.harness.judge import marks
from inkproof.harness.judge.align import Alignment
from inkproof.harness.judge.ink import InkMap
from inkproof.harness.judge.locate import project
from inkproof.harness.judge.register import PER_POINT, Registration, place, sample
from inkproof.harness.page import Page

Profile = NDArray[np.float64]

_LIGHT_LINE = 0.15  # of solid ink
_THIN_STEP = 0.88  # of a sound one
_FARTHEST_EDGE = 144  # points
_BAND = 0.15  # of solid ink, over 2 points, which is far more than a sound feed leaves
_MOST_APART = 0.7  # points; a sound head's passes may be 0.2 mm apart
# A sound ribbon's black sends back a sixth of the light, which a scanner stores as 0.44 of white.
_PALEST_INK, _PALEST_TONER = 0.5, 0.6
_STRIP = Box(marks.BLACK_PATCH.left, marks.BLACK_PATCH.top, *marks.PLUMB_LINES[-1][2:])
# What a scanner stays within: parts of the sheet's size and of its light, and inches across.
_MOST_PERSPECTIVE = 0.01
_MOST_UNEVEN = 0.15
_GLASS = (7, 12.5)


@dataclass(frozen=True)
class Sign:
    """`problem` says what is wrong and what to do, if the value is past its limit.

    A sign that `spoils` leaves marks on the probes too, which must not count against a driver.
    """

    name: str
    value: float
    unit: str
    problem: str | None = None
    spoils: bool = False


def check_health(
    alignment: Alignment, scan: Page | Registration, *, has_head: bool = True
) -> list[Sign]:
    """Only the signs that this kind of printer can have, and that this scan can show."""
    placed, scanned = place(scan), alignment.scanned
    camera = _photographed(placed, scanned)
    signs = []
    if not scanned.shaded(_STRIP):
        signs += _print_head(alignment.expected, scanned, has_head)
        lean, apart = _plumb(scanned)
        signs += [_two_way(apart)] * has_head
        signs += [] if camera else [_shear(placed, lean * has_head)]
    if not (camera or (placed.bilevel and alignment.thresholded)):
        signs.append(_darkness(placed, _PALEST_INK if has_head else _PALEST_TONER))
    return signs if camera else signs + _placing(placed)


def _photographed(placed: Registration, scanned: InkMap) -> bool:
    """A camera shows perspective or uneven light, or states a size that no scanner's glass has."""
    corners = np.array([[x, y, 1] for x in marks.SHEET[::2] for y in marks.SHEET[1::2]])
    depths = np.abs(corners @ placed.to_pixels[2])
    inches = float(np.divide(placed.grey.shape[::-1], placed.page.dpi).min())
    return bool(
        np.ptp(depths) > _MOST_PERSPECTIVE * depths.mean()
        or (scanned.light and scanned.light.unevenness > _MOST_UNEVEN)
        or not _GLASS[0] < inches < _GLASS[1]
    )


def _sign(
    name: str, value: float, unit: str, bad: bool, problem: str, spoils: bool = False
) -> Sign:
    return Sign(name, round(float(value), 2) + 0.0, unit, problem if bad else None, spoils)


def _rows(sheet: InkMap, box: Box) -> Profile:
    """The ink in each row. The median passes over dust."""
    return np.asarray(np.median(sheet.crop(box), axis=1), np.float64)


def _print_head(expected: InkMap, scanned: InkMap, has_head: bool) -> list[Sign]:
    """A dead pin takes ink from the ladder. A gap between two passes only moves it."""
    patch = marks.BLACK_PATCH.inset(2, 1.5)
    black = _rows(scanned, patch) / np.maximum(_rows(expected, patch), 0.5)
    shortfall = 1 - black / max(float(np.percentile(black, 80)), 0.1)
    heights = patch.top + (np.arange(len(black)) + 0.5) / scanned.per_point
    steps = np.array(
        [
            _rows(scanned, around).sum() / max(_rows(expected, around).sum(), 0.1)
            for around in (step.inset(1.25, -1.5) for step in marks.PIN_LADDER)
        ]
    )
    dead = [
        number
        for number, (step, kept) in enumerate(zip(marks.PIN_LADDER, steps, strict=True), 1)
        if kept < _THIN_STEP * np.median(steps)
        and shortfall[np.abs(heights - step.centre[1]) <= 0.75].max() > _LIGHT_LINE
    ]
    rows = round(2 * scanned.per_point)
    light = float(np.convolve(shortfall, np.ones(rows) / rows, "valid").max())
    light = 0.0 if dead and has_head else light
    advice = "the paper feed and the ribbon" if has_head else "the toner cartridge"
    banding = _sign(
        "banding", light, "ink", light > _BAND, f"solid black is banded; see to {advice}", True
    )
    if not has_head:
        return [banding]
    stuck = float(_rows(scanned, marks.WHITE_PATCH.inset(2, 0)).max())
    steps_lost = f"steps {', '.join(map(str, dead))} of the ladder are missing or thin"
    return [
        _sign(
            "dead pins",
            len(dead),
            "steps",
            bool(dead),
            f"a pin or nozzle is dead: {steps_lost}; clean the head",
            True,
        ),
        _sign(
            "stuck pin",
            stuck,
            "ink",
            stuck > _LIGHT_LINE,
            "a pin or nozzle is stuck and draws lines; clean the head",
            True,
        ),
        banding,
    ]


def _plumb(scanned: InkMap) -> tuple[float, float]:
    """The degrees by which the plumb lines lean, and the points by which they jump."""
    first, last = marks.PLUMB_LINES[0], marks.PLUMB_LINES[-1]
    gap = (marks.BAR_PITCH - first.width) / 2
    ink = scanned.crop(Box(first.left - gap, first.top + 1, last.right + gap, last.bottom - 1))
    # The lines' phase in each row gives their place far more finely than a pixel.
    turns = np.exp(2j * np.pi * np.arange(ink.shape[1]) / (marks.BAR_PITCH * scanned.per_point))
    waves = ink @ turns
    rows = np.flatnonzero(np.abs(waves) > 0.5 * np.median(np.abs(waves)))
    places = np.angle(waves[rows] / waves.sum()) / (2 * np.pi) * marks.BAR_PITCH
    reach = round(2 * scanned.per_point)
    slope = float(np.median((places[reach:] - places[:-reach]) / (rows[reach:] - rows[:-reach])))
    lean = math.degrees(math.atan(slope * scanned.per_point))
    apart = min(float(np.ptp(np.percentile(places - tilt * rows, (15, 85)))) for tilt in (0, slope))
    return lean, apart


def _two_way(apart: float) -> Sign:
    problem = "passes in the two directions do not meet; align the head or print one way"
    return _sign("two-way misalignment", apart, "pt", apart > _MOST_APART, problem, True)


def _shear(placed: Registration, lean: float) -> Sign:
    across, down = _axes(placed)
    skew = 90 - math.degrees(math.acos(across @ down / np.hypot(*across) / np.hypot(*down)))
    shear = max(lean, skew, key=abs)
    problem = "upright lines lean; see that the paper feeds straight and the printer is square"
    return _sign("shear", shear, "degrees", abs(shear) > 1, problem)


def _darkness(placed: Registration, least: float) -> Sign:
    grey = placed.grey
    black, white = (
        float(np.median(sample(grey, placed.to_pixels, patch.inset(2, 2))))
        for patch in (marks.BLACK_PATCH, marks.WHITE_PATCH)
    )
    darkness = 1 - black / max(white, 1)
    return _sign(
        "darkness", darkness, "", darkness < least, "black is faded; change the ribbon or cartridge"
    )


def _axes(placed: Registration) -> tuple[Profile, Profile]:
    """One point across and one point down the middle of the sheet, in points of the scan."""
    middle = np.array(marks.SHEET.centre) + np.array([[0, 0], [1, 0], [0, 1]])
    origin, right, below = project(placed.to_pixels, middle) * POINTS_PER_INCH / placed.page.dpi
    return right - origin, below - origin


def _placing(placed: Registration) -> list[Sign]:
    """Scale is as true as the scan's own dpi. Margins have no limit, as each driver has its own."""
    scales = [100 * float(np.hypot(*axis)) for axis in _axes(placed)]
    advice = "the sheet is not at full size; check Page Setup's reduction and the scan's dpi"
    left = _distance_to_edge(placed, Box(-_FARTHEST_EDGE, 200, -2, 520), axis=0)
    top = _distance_to_edge(placed, Box(110, -_FARTHEST_EDGE, 430, -2), axis=1)
    return [
        _sign("scale across", scales[0], "%", abs(scales[0] - 100) > 3, advice),
        _sign("scale down", scales[1], "%", abs(scales[1] - 100) > 3, advice),
        Sign("left margin", round(left * scales[0] / 100, 1), "pt"),
        Sign("top margin", round(top * scales[1] / 100, 1), "pt"),
    ]


def _distance_to_edge(placed: Registration, outside: Box, axis: int) -> float:
    """From the sheet to the paper's edge where that shows, or else to the scan's."""
    grey = placed.grey
    levels = np.median(sample(grey, placed.to_pixels, outside), axis=axis)[::-1]
    distances = 2 + (np.arange(len(levels)) + 0.5) / PER_POINT
    points = np.tile(np.array(outside.centre), (len(levels), 1))
    points[:, axis] = -distances
    pixels = project(placed.to_pixels, points)
    off_the_scan = ((pixels < 0) | (pixels > grey.shape[::-1])).any(axis=1)
    changes = np.abs(levels - np.median(levels[: 4 * PER_POINT])) > 10
    ends = np.flatnonzero(off_the_scan | changes)
    return float(distances[ends[0]]) if ends.size else _FARTHEST_EDGE
