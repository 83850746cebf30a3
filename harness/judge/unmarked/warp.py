"""Maps a page's points to a scan's pixels, and fits that map to the shifts of tiles.

A homography places the page. A field of long waves then follows feed, lens and cockle. Its freedom
is set by how far most tiles stray, and a tile that strays much further has no say in it. A fault
moves few tiles, so it is left standing.
"""

from dataclasses import dataclass, replace

import cv2
import numpy as np

from inkproof.harness.geometry import Box
from inkproof.harness.judge import planes
from inkproof.harness.judge.locate import Matrix, Points, project
from inkproof.harness.judge.unmarked.tiles import Shifts
from inkproof.harness.page import Pixels

MESH = 8
# Lengths are in points. Rollers and lenses move whole rows or columns, in waves this short or more.
_SHORTEST_WAVE = 80
_ROLLER_WAVE = 260
# Cockle and curl move a patch of the page, but only in long waves.
_COCKLE_WAVE = 420
_SHORTEST_COCKLE = 130
# The waves are level at their ends, so these lie beyond the paper's edges, where it curls most.
_OVERHANG = 60
_BLANK_BAND = 48
# How well a tile's shift can be known, and how far a good scanner's feed strays.
_NOISE = 0.2
_LEAST_STRAY = 0.25
# A tile that misses by this many times the usual has no say.
_OUTVOTED = 7
# What one step may be expected to change, as a part of the content's size: shift, turn and scale,
# then stretch and shear, then perspective.
_STEP = np.array([1, 1, 1, 1, 0.02, 0.02, 0.03, 0.03])


@dataclass(frozen=True, eq=False)
class Warp:
    """The point p of `page` is at `to_pixels` of p + field(p). `waves` are the field's heights."""

    page: Box
    to_pixels: Matrix
    waves: Points | None = None

    def field(self, x: Points, y: Points) -> Points:
        """The shift at each crossing of the given columns and rows."""
        if self.waves is None:
            return np.zeros((len(y), len(x), 2))
        across, down = _cosines(x, self.page.width), _cosines(y, self.page.height)
        return np.stack([down @ heights @ across.T for heights in self.waves], axis=-1)

    def field_at(self, places: Points) -> Points:
        if self.waves is None:
            return np.zeros_like(places)
        return np.asarray(np.einsum("nji,aji->na", _waves_at(places, self.page), self.waves))

    def longest_leap(self, places: Points) -> float:
        """The most that the field changes across a blank band, where no tile shows that it does."""
        leaps = [0.0]
        for axis in (0, 1):
            along = np.sort(places[:, axis])
            for gap in np.flatnonzero(np.diff(along) > _BLANK_BAND):
                sides = np.tile(np.median(places, axis=0), (2, 1))
                sides[:, axis] = along[gap : gap + 2]
                leaps.append(float(np.ptp(self.field_at(sides), axis=0).max()))
        return max(leaps)

    @property
    def per_point(self) -> Points:
        """The scan's pixels that a point covers at the middle of the page, across and down."""
        origin, *steps = project(self.to_pixels, self.page.centre + np.eye(3, 2, -1))
        return np.asarray(np.linalg.norm(steps - origin, axis=1))

    def zoomed(self, across: float, down: float) -> "Warp":
        """The same map, to a resized scan."""
        return replace(self, to_pixels=np.diag([across, down, 1]) @ self.to_pixels)

    def lay(self, pixels: Pixels, per_point: float, border: int = cv2.BORDER_REPLICATE) -> Pixels:
        """The scan's pixels, upright over the page."""
        x, y = (np.arange(-MESH / 2, side + 2 * MESH, MESH) for side in self.page[2:])
        nodes = np.stack(np.meshgrid(x, y), axis=-1) + self.field(x, y)
        mesh = (project(self.to_pixels, nodes) - 0.5).astype(np.float32)
        step = round(MESH * per_point)
        columns, rows = (round(side * per_point) for side in self.page[2:])
        return planes.warped(pixels, mesh, step, (rows, columns), border)


def placed(warp: Warp, found: Shifts, noise: float, *, perspective: bool) -> Warp:
    """A better homography, with no field. `noise` is the miss that does not count, in points."""
    found = found._replace(shifts=found.shifts + warp.field_at(found.places))
    middle, size = found.places.mean(axis=0), max(np.ptp(found.places, axis=0).max() / 2, MESH)
    x, y = ((found.places - middle) / size).T
    one, zero = np.ones_like(x), np.zeros_like(x)
    across = np.stack([one, zero, x, -y, x, y, x * x, x * y], axis=-1)
    down = np.stack([zero, one, y, x, -y, x, x * y, y * y], axis=-1)
    terms = np.stack([across, down], axis=1) * _STEP * size
    if not perspective:
        terms[..., 6:] = 0
    dx, dy, zoom, turn, stretch, shear, px, py = _solve(terms, found, noise) * _STEP
    step = np.array(
        [
            [1 + zoom + stretch, shear - turn, dx],
            [shear + turn, 1 + zoom - stretch, dy],
            [-px, -py, 1],
        ]
    )
    to_page = np.array([[size, 0, middle[0]], [0, size, middle[1]], [0, 0, 1]])
    return Warp(warp.page, warp.to_pixels @ to_page @ step @ np.linalg.inv(to_page))


def bent(warp: Warp, found: Shifts, *, flat: bool) -> Warp:
    """The same homography with a better field, which is freer if the paper was not flat."""
    found = found._replace(shifts=found.shifts + warp.field_at(found.places))
    # Curled corners stray many times as far as the rest, and must not be outvoted.
    noise, share, cockle = (_NOISE, 0.5, 0.2) if flat else (2 * _NOISE, 0.95, 2)
    stray = max(usual_miss(found, share=share), _LEAST_STRAY)
    heights = _likely_heights(warp.page, 0.6 * stray, cockle * stray)
    used = heights > _NOISE / 25
    waves = _waves_at(found.places, warp.page)[:, used] * heights[used]
    terms = np.einsum("ab,nk->nabk", np.eye(2), waves).reshape(len(waves), 2, -1)
    fitted = np.zeros((2, *heights.shape))
    fitted[:, used] = _solve(terms, found, noise).reshape(2, -1) * heights[used]
    return replace(warp, waves=fitted)


def usual_miss(found: Shifts, explained: Points | float = 0.0, share: float = 0.5) -> float:
    """The miss that a share of the trusted tiles stay within."""
    weights = found.trust + 1e-6
    return float(
        np.quantile(found.misses(explained), share, weights=weights, method="inverted_cdf")
    )


def _solve(terms: Points, found: Shifts, noise: float) -> Points:
    """Weights for the terms, each expected to be about 1, that explain most tiles' shifts."""
    rows = (found.grip @ terms).reshape(-1, terms.shape[-1])
    wanted = np.einsum("nij,nj->ni", found.grip, found.shifts).ravel()
    fit = np.zeros(terms.shape[-1])
    for _ in range(6):
        usual = max(usual_miss(found, terms @ fit), noise)
        say = (
            found.trust
            * np.clip(1 - (found.misses(terms @ fit) / (_OUTVOTED * usual)) ** 2, 0, 1) ** 2
        )
        weighted = rows.T * (say.repeat(2) / usual**2)
        fit = np.linalg.solve(weighted @ rows + np.eye(len(fit)), weighted @ wanted)
    return fit


def _cosines(along: Points, length: float) -> Points:
    return np.asarray(np.cos(2 * np.pi * (along[:, None] + _OVERHANG) * _frequencies(length)))


def _frequencies(length: float) -> Points:
    return np.arange(0, 1 / _SHORTEST_WAVE, 0.5 / (length + 2 * _OVERHANG), dtype=np.float64)


def _waves_at(places: Points, page: Box) -> Points:
    across, down = _cosines(places[:, 0], page.width), _cosines(places[:, 1], page.height)
    return down[:, :, None] * across[:, None, :]


def _likely_heights(page: Box, roller: float, cockle: float) -> Points:
    """For each wave, by its count down and across, the height that it may be expected to have."""
    frequency = np.hypot(_frequencies(page.width), _frequencies(page.height)[:, None])
    heights = cockle / (1 + (frequency * _COCKLE_WAVE) ** 3) * (frequency < 1 / _SHORTEST_COCKLE)
    rollers = roller / (1 + (frequency * _ROLLER_WAVE) ** 2)
    heights[0] += rollers[0]
    heights[1:, 0] += rollers[1:, 0]
    return np.asarray(heights)
