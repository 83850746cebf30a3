"""Measures, tile by tile, how far a scan lies from the expected page."""

from dataclasses import dataclass
from typing import NamedTuple

import cv2
import numpy as np

from inkproof.harness.judge import planes
from inkproof.harness.judge.locate import Points
from inkproof.harness.judge.planes import Plane

# The mean square of the slope, in ink a pixel, below which a tile shows nothing to go by.
_LEAST_DETAIL = 1e-5
# With fewer tiles than this they overlap, so that a small drawing still has many votes.
_FEW = 60
# Correlation given up at the end of the reach, so that the nearest of equal fits wins.
_HOMING = 0.02
_UNLIKE = 0.4


class Scale(NamedTuple):
    """Pixels a point, then a tile's side and the longest shift sought, in pixels."""

    per_point: float
    side: int
    reach: int


class Shifts(NamedTuple):
    """For each tile, in points: the scan shows at `places` + `shifts` what belongs at `places`."""

    places: Points
    shifts: Points
    likeness: Points
    grip: Points
    """Two rows a tile that weigh its shift. A lone line has no grip along itself."""

    def misses(self, explained: Points | float = 0.0) -> Points:
        """How much of each shift is left, in the directions that its tile can tell."""
        left = np.einsum("nij,nj->ni", self.grip, self.shifts - explained)
        return np.asarray(np.linalg.norm(left, axis=1))

    @property
    def trust(self) -> Points:
        return np.asarray(np.clip((self.likeness - _UNLIKE) / (0.9 - _UNLIKE), 0, 1) ** 2)


@dataclass(frozen=True, eq=False)
class Tiles:
    """The parts of the expected page that have edges in them."""

    scale: Scale
    ink: Plane
    corners: list[list[int]]
    places: Points
    grip: Points

    def match(self, seen: Plane) -> Shifts:
        """`seen` is the scan's darkness, laid over the page at this scale."""
        per_point, side, reach = self.scale
        wide = np.pad(planes.blur(seen, 1.0), reach, "edge")
        steps = np.linspace(-1, 1, 2 * reach + 1, dtype=np.float32) ** 2
        homing = _HOMING * (steps + steps[:, None])
        span, peaks = side + 2 * reach, []
        for top, left in self.corners:
            tile = self.ink[top : top + side, left : left + side]
            around = wide[top : top + span, left : left + span]
            scores = np.asarray(cv2.matchTemplate(around, tile, cv2.TM_CCOEFF_NORMED), np.float32)
            peaks.append(planes.peak(scores - homing))
        found = np.array(peaks).reshape(-1, 3)
        return Shifts(self.places, (found[:, :2] - reach) / per_point, found[:, 2], self.grip)


def cut_tiles(ink: Plane, scale: Scale) -> Tiles:
    """`ink` is the expected page at the scale's pixels a point."""
    ink = planes.blur(ink, 1.0)
    across, down = planes.slopes(ink)
    half = scale.side // 2
    rows, columns = (side // half * half for side in ink.shape)
    if min(rows, columns) < scale.side:
        return Tiles(scale, ink, [], np.empty((0, 2)), np.empty((0, 2, 2)))
    x = (np.arange(ink.shape[1], dtype=np.float32) + 0.5) / scale.per_point
    y = (np.arange(ink.shape[0], dtype=np.float32)[:, None] + 0.5) / scale.per_point

    def tile_means(plane: Plane) -> Plane:
        part = planes.shrink(plane[:rows, :columns].astype(np.float32, copy=False), half)
        return np.asarray((part[1:, 1:] + part[1:, :-1] + part[:-1, 1:] + part[:-1, :-1]) / 4)

    xy = tile_means(across * down)
    xx, yy = tile_means(np.square(across, out=across)), tile_means(np.square(down, out=down))
    detail, energy = xx + yy, np.add(across, down, out=across)
    chosen = detail > max(_LEAST_DETAIL, 0.02 * float(np.percentile(detail, 99)))
    if chosen[::2, ::2].sum() > _FEW:
        chosen[1::2] = chosen[:, 1::2] = False
    centres = np.stack([tile_means(energy * x), tile_means(energy * y)], axis=-1)
    places = centres[chosen].astype(np.float64) / detail[chosen, None]
    tensors = np.stack([xx, xy, xy, yy], axis=-1)[chosen].reshape(-1, 2, 2)
    return Tiles(scale, ink, (np.argwhere(chosen) * half).tolist(), places, _grip(tensors))


def _grip(tensors: Plane) -> Points:
    strengths, directions = np.linalg.eigh(tensors.astype(np.float64))
    # The steps of a slanting line give it a little false grip along itself.
    shares = np.clip(3 * strengths / strengths[:, 1:] - 0.15, 0, 1)
    return np.asarray(np.sqrt(shares)[:, :, None] * directions.transpose(0, 2, 1))
