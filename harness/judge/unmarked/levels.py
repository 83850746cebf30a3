"""Reads paper white, ink black and how edges print from a page that has no calibration strip.

Each is what most of the page shows, so that a fault in one place does not calibrate itself away.
"""

from typing import NamedTuple

import numpy as np

from inkproof.harness.judge import planes
from inkproof.harness.judge.cores import both
from inkproof.harness.judge.greys import flat_tone
from inkproof.harness.judge.ink import InkMap
from inkproof.harness.judge.levels import as_points, ink_between, require_contrast, softness
from inkproof.harness.judge.light import SQUARE, Light, bare_paper, follow_light, paper_levels
from inkproof.harness.judge.planes import Mask, Plane
from inkproof.harness.judge.register import PER_POINT
from inkproof.harness.judge.surfaces import surface
from inkproof.harness.page import Pixels

# The side in points of the squares in which edges are read.
_EDGE_SQUARE = 24
_MOST_SQUARES = 200
_MOST_SAMPLES = 400
_USUAL_CONTRAST = 0.85
# How many squares at the page's edge may show the lid or the desk.
_RIM = 14
# With fewer squares of edges than this, a stroke of the wrong width could pass for ink spread.
_FEW_SQUARES = 24
_USUAL_SPREAD = 0.15


class Edges(NamedTuple):
    """In points: how much each edge has grown, and the blur on each of the two pages."""

    growth: float
    expected_softness: float
    scanned_softness: float


class Levels:
    """Where on the expected page paper and solid ink can be read."""

    def __init__(self, expected: InkMap, seen: Mask) -> None:
        """`seen` has one pixel a point, and is false where the page is outside the scan."""
        self._inked = ~bare_paper(expected.points)
        self.bare = seen & ~self._inked
        soft = planes.blur(planes.shrink(expected.ink, 2), 0.5)
        # The heaviest strokes there are, as spread and blur change the middle of a thin one.
        self._darkest = float(np.percentile(soft[soft > 0.3 * soft.max()][::3], 98))
        self._cores = soft >= 0.96 * self._darkest
        self._cores &= planes.enlarged(seen, 2)

    def ink(self, channel: Pixels, black: bool = True) -> tuple[Plane, float, Light]:
        """The ink, the paper's grain and the light. `black` says that the darkest ink is black."""
        light = self._light(as_points(channel))
        contrast = np.full_like(light.white, _USUAL_CONTRAST)
        if black and self._darkest > 0.6:
            contrast = planes.stretch(self._contrast(channel, light.white), contrast.shape)
        return *ink_between(channel, light.white, contrast, self.bare, self._inked), light

    def _light(self, points: Plane) -> Light:
        levels, known = paper_levels(points, self.bare)
        bright = max(float(np.percentile(points[::3, ::3], 99)), 1.0)
        known &= levels > 0.35 * bright
        smooth = np.full_like(levels, bright)
        if known.sum() >= 32:
            smooth = _surface(levels, known, 3 if known.mean() > 0.2 else 0)
        return follow_light(levels, known, smooth, rim=_RIM)

    def _contrast(self, channel: Pixels, white: Plane) -> Plane:
        soft = planes.blur(planes.shrink(channel, 2).astype(np.float32), 0.5)
        levels, share = planes.means_under(soft, self._cores, 4 * SQUARE)
        levels = 1 - levels / planes.resized(white, *levels.shape[::-1])
        known = share > 0.01
        usual = float(np.median(levels[known])) / self._darkest if known.any() else 0.0
        require_contrast(usual, "the print")
        spread_out = min(np.ptp(np.argwhere(known), axis=0) / known.shape) > 0.4
        fitted = _surface(levels / self._darkest, known, int(spread_out))
        return np.clip(fitted, 0.7 * usual, min(1.3 * usual, 1))


def edges(expected: InkMap, scanned: InkMap) -> Edges:
    rows, columns = (side // _EDGE_SQUARE * _EDGE_SQUARE for side in expected.points.shape)
    points = expected.points[:rows, :columns]
    if not points.any():
        return Edges(0, 0, 0)
    shares = planes.shrink(points, _EDGE_SQUARE)
    squares = np.argwhere(shares >= min(0.002, shares.max()))
    squares = squares[:: 1 + len(squares) // _MOST_SQUARES]
    (wanted, length, wanted_energy), (seen, seen_length, seen_energy) = both(
        lambda: _edge_means(expected.ink, squares), lambda: _edge_means(scanned.ink, squares)
    )
    # Strokes and outlines: sharp, and too far apart to be a halftone, whose dots gain otherwise.
    usable = (length * PER_POINT > 0.03) & (length * PER_POINT < 0.9) & (seen_length > 0)
    usable &= wanted_energy > 0.15 * length
    if not usable.any():
        return Edges(0, 0, 0)
    # What a grey behind the strokes gains or loses is no spread of theirs.
    on_white = planes.shrink(flat_tone(points), _EDGE_SQUARE)[*squares.T] == 0
    if (plain := np.count_nonzero(usable & on_white)) >= _FEW_SQUARES / 4:
        usable &= on_white
    growth = float(np.median((seen - wanted)[usable] / length[usable])) / PER_POINT
    if plain < _FEW_SQUARES:
        growth = float(np.clip(growth, -_USUAL_SPREAD, _USUAL_SPREAD))
    expected_softness, scanned_softness = (
        softness(1 / float(np.median(total[usable] / energy[usable])))
        for total, energy in ((length, wanted_energy), (seen_length, seen_energy))
    )
    return Edges(growth, expected_softness, scanned_softness)


def _edge_means(ink: Plane, squares: planes.Counts) -> tuple[Plane, Plane, Plane]:
    """For each square, the means of the ink, of its steepness and of the square of that."""
    side = _EDGE_SQUARE * PER_POINT
    stack = np.lib.stride_tricks.sliding_window_view(ink, (side, side))[*(squares * side).T]
    # A square's first and last rows have another square beside them.
    steepness = planes.steepness(stack.reshape(-1, side)).reshape(stack.shape)[:, 1:-1]
    inks, lengths = (plane.mean(axis=(1, 2)) for plane in (stack[:, 1:-1], steepness))
    return inks, lengths, np.einsum("nij,nij->n", steepness, steepness) / steepness[0].size


def _surface(levels: Plane, known: Mask, degree: int) -> Plane:
    rows, columns = (np.linspace(-1, 1, side) for side in levels.shape)
    places = np.stack(np.meshgrid(columns, rows), axis=-1)
    step = 1 + np.count_nonzero(known) // _MOST_SAMPLES
    return surface(places[known][::step], levels[known][::step].astype(np.float64), degree, places)
