"""Finds a page in a scan by its content, from a rough guess down to a part of a point."""

from collections.abc import Iterable
from typing import NamedTuple

import cv2
import numpy as np

from inkproof.harness.geometry import POINTS_PER_INCH, Box
from inkproof.harness.judge import planes
from inkproof.harness.judge.errors import UnreadableError
from inkproof.harness.judge.ink import InkMap, as_ink
from inkproof.harness.judge.locate import Matrix, project
from inkproof.harness.judge.unmarked import guesses
from inkproof.harness.judge.unmarked.tiles import Scale, Shifts, Tiles, cut_tiles
from inkproof.harness.judge.unmarked.warp import Warp, bent, placed, usual_miss
from inkproof.harness.page import Page, Pixels

_COARSE, _MIDDLE, _FINE = Scale(0.5, 32, 10), Scale(1, 40, 5), Scale(2, 48, 5)
# Mean correlations of tiles: one that ends the search, and the least that is taken for the page.
_CONVINCING = 0.88
_LEAST_LIKENESS = 0.6
# Points by which a scanner's feed moves half of a page, and nine tenths of it, at the very most.
_FEED = 0.6
_CURL = 1.5


class Fit(NamedTuple):
    """`stray` is the points by which the tiles that agree still miss their places."""

    warp: Warp
    stray: float
    flat: bool
    leap: float


class _Scan:
    """A scan's pixels, reduced as needed, so that sampling them makes no moire."""

    def __init__(self, grey: Pixels) -> None:
        self.grey = grey
        self._halvings = [grey]
        self._last: tuple[Tiles, Warp, Shifts] | None = None

    def reduced(self, excess: float) -> Pixels:
        """With up to this many times fewer pixels across."""
        halved = int(np.clip(np.log2(max(excess, 1)) + 0.3, 0, 6))
        while len(self._halvings) <= halved:
            rows, columns = self._halvings[-1].shape
            self._halvings.append(planes.resized(self._halvings[-1], columns / 2, rows / 2))
        return self._halvings[halved]

    def match(self, tiles: Tiles, warp: Warp) -> Shifts:
        if self._last and self._last[0] is tiles and self._last[1] is warp:
            return self._last[2]
        pixels = self.reduced(float(warp.per_point.min()) / tiles.scale.per_point)
        down, across = np.divide(pixels.shape, self._halvings[0].shape)
        laid = warp.zoomed(across, down).lay(pixels, tiles.scale.per_point)
        self._last = tiles, warp, tiles.match(as_ink(laid))
        return self._last[2]


class Sought(NamedTuple):
    """A page, cut up for the search. That needs no scan, so it can be done while one is read."""

    page: InkMap
    coarse: Tiles
    middle: Tiles
    fine: Tiles


def sought(page: InkMap) -> Sought:
    return Sought(page, *(_tiles(page, scale) for scale in (_COARSE, _MIDDLE, _FINE)))


def find_page(expected: Sought, scan: Page) -> Fit:
    """The scan's pixels must be about square. Raises UnreadableError if the page is not in it."""
    if not all(tiles.corners for tiles in expected[1:]):
        raise UnreadableError("the expected page is blank or too small, so nothing can be aligned")
    seen = _Scan(scan.grey())
    return _followed(seen, expected.middle, expected.fine, _roughly(expected, scan, seen))


def _tiles(expected: InkMap, scale: Scale) -> Tiles:
    if scale.per_point > 1:
        ink = planes.shrink(expected.ink, round(expected.per_point / scale.per_point))
    else:
        ink = planes.shrink(expected.points, round(1 / scale.per_point))
    return cut_tiles(ink, scale)


def _roughly(wanted: Sought, scan: Page, seen: _Scan) -> Warp:
    """The page's place to about a point."""
    expected, coarse, middle, _ = wanted
    page, grey = expected.box, seen.grey

    def best_of(rough: Iterable[Matrix]) -> tuple[float, Warp]:
        return _best(seen, coarse, middle, [Warp(page, guess) for guess in rough])

    per_point = _likely_scale(page, scan)
    small = seen.reduced(per_point)
    enlarge = np.diag([*np.divide(grey.shape, small.shape)[::-1], 1])
    slid = guesses.by_sliding(coarse.ink, page, small, per_point / enlarge[0, 0])
    best = best_of(enlarge @ guess for guess in slid)
    if best[0] < _CONVINCING:
        left, top, width, height = cv2.boundingRect((middle.ink > 0.05).view(np.uint8))
        inked = Box(left, top, left + width, top + height).inset(1, 1)
        by_features = guesses.by_features(
            planes.blur(planes.shrink(expected.ink, 2), 1), 2, inked, grey
        )
        other = best_of([*by_features, *guesses.by_outline(inked, grey)])
        best = max(best, other, key=lambda scored: scored[0] + 0.01 * (scored is best))
    if best[0] < _LEAST_LIKENESS:
        raise UnreadableError(
            "the expected page was not found in the scan; "
            "check that it is the same page, whole and printed side down"
        )
    return best[1]


def _likely_scale(page: Box, scan: Page) -> float:
    """The file's pixels a point, unless its size says that the file is wrong about them."""
    stated = scan.dpi[0] / POINTS_PER_INCH
    filling = min(scan.pixels.shape[:2]) / min(page[2:])
    return stated if 0.8 < filling / stated < 1.45 else filling / 1.03


def _best(seen: _Scan, coarse: Tiles, middle: Tiles, warps: list[Warp]) -> tuple[float, Warp]:
    """The guess that fits best once it is improved, and how alike it makes the pages."""
    tried = [(warp, seen.match(coarse, warp)) for warp in warps if _plausible(warp)]
    tried.sort(key=lambda guess: -guess[1].likeness.mean())
    best = 0.0, Warp(Box(0, 0, 1, 1), np.eye(3))
    for warp, found in tried[:3]:
        if found.likeness.mean() < 0.8 * tried[0][1].likeness.mean():
            break
        warp = _improved(warp, found, 1.0)
        for tiles, noise in ((coarse, 1.0), (middle, 0.4)):
            if _plausible(warp):
                warp = _improved(warp, seen.match(tiles, warp), noise)
        if _plausible(warp):
            likeness = float(seen.match(middle, warp).likeness.mean())
            best = max(best, (likeness, warp), key=lambda scored: scored[0])
    return best


def _improved(warp: Warp, found: Shifts, noise: float) -> Warp:
    """Perspective could absorb a fault on a sparse page, so it comes in only when most need it."""
    flat = placed(warp, found, noise, perspective=False)
    slanted = placed(warp, found, noise, perspective=True)
    steps = (np.linalg.inv(warp.to_pixels) @ fit.to_pixels for fit in (flat, slanted))
    without, left = (usual_miss(found, project(s, found.places) - found.places) for s in steps)
    return slanted if without > _FEED and left < 0.8 * without else flat


def _plausible(warp: Warp) -> bool:
    """Not mirrored, folded or squashed, as a fit to chance matches tends to be."""
    left, top, right, bottom = warp.page
    corners = np.array([[left, top, 1], [right, top, 1], [right, bottom, 1], [left, bottom, 1]])
    depths = corners @ warp.to_pixels[2]
    if not np.isfinite(warp.to_pixels).all() or (depths * np.linalg.det(warp.to_pixels) <= 0).any():
        return False
    across, down = warp.per_point
    return bool(min(across, down) > max(0.2, 0.6 * across, 0.6 * down))


def _followed(seen: _Scan, middle: Tiles, fine: Tiles, warp: Warp) -> Fit:
    found = seen.match(middle, warp)
    fed = bent(warp, found, flat=True)
    flat = bool(np.percentile(np.linalg.norm(fed.field_at(found.places), axis=1), 90) <= _CURL)
    if flat:
        warp = fed
    else:
        # Such paper strays past the reach of the finest tiles, and is followed outward in steps.
        warp = bent(warp, found, flat=False)
        warp = bent(warp, seen.match(middle, warp), flat=False)
    found = seen.match(fine, warp)
    better = bent(warp, found, flat=flat)
    explained = better.field_at(found.places) - warp.field_at(found.places)
    return Fit(better, usual_miss(found, explained), flat, better.longest_leap(found.places))
