"""Gauges that read one number from the ink in a box, and the limits that it is held to.

Boxes and positions are in points from a probe's corner. Lengths are corrected for ink spread.
"""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar, Literal, Protocol

import numpy as np
from numpy.typing import NDArray

from inkproof.harness.geometry import Box

if TYPE_CHECKING:
    from inkproof.harness.judge.ink import InkMap

Plane = NDArray[np.float32]

_FAINTEST_STROKE = 0.2
_JOINS_LETTERS = 2.0  # points
_HEAVIEST_DUST = 4.0  # square points of ink
_WEAKEST_LINE = 0.08
_SOLID = 0.85


class Gauge(Protocol):
    unit: ClassVar[str]

    @property
    def box(self) -> Box: ...

    def read(self, ink: Plane, sheet: "InkMap") -> float | None:
        """`ink` is the box's. None means that there is nothing there to measure."""


@dataclass(frozen=True)
class Measure:
    name: str
    gauge: Gauge
    low: float
    high: float

    @classmethod
    def about(cls, name: str, gauge: Gauge, value: float, tolerance: float) -> "Measure":
        return cls(name, gauge, round(value - tolerance, 3), round(value + tolerance, 3))


@dataclass(frozen=True)
class Coverage:
    """The share of the box that is inked. A tint is corrected for the printer's tone curve."""

    box: Box
    unit: ClassVar[str] = ""

    def read(self, ink: Plane, sheet: "InkMap") -> float:
        return sheet.coverage(ink)


@dataclass(frozen=True)
class Edge:
    """Where the ink in the box ends on one side."""

    box: Box
    side: Literal["left", "top", "right", "bottom"]
    unit: ClassVar[str] = "pt"

    def read(self, ink: Plane, sheet: "InkMap") -> float | None:
        across = self.side in ("left", "right")
        inked = np.flatnonzero(_strokes(ink, sheet).any(axis=0 if across else 1))
        if not inked.size:
            return None
        start = self.box.left if across else self.box.top
        if self.side in ("left", "top"):
            return start + float(inked[0]) / sheet.per_point + sheet.spread
        return start + float(inked[-1] + 1) / sheet.per_point - sheet.spread


@dataclass(frozen=True)
class WidestGap:
    """The longest stretch of paper between the first ink on a line and the last."""

    box: Box
    unit: ClassVar[str] = "pt"

    def read(self, ink: Plane, sheet: "InkMap") -> float | None:
        inked = np.flatnonzero(_strokes(ink, sheet).any(axis=0))
        if inked.size < 2:
            return None
        return max(float(np.diff(inked).max() - 1) / sheet.per_point + 2 * sheet.spread, 0)


@dataclass(frozen=True)
class Angle:
    """The direction of the ink's long axis, clockwise from level, from -45 to 135."""

    box: Box
    unit: ClassVar[str] = "degrees"

    def read(self, ink: Plane, sheet: "InkMap") -> float | None:
        ys, xs = np.nonzero(_strokes(ink, sheet))
        if xs.size < 2:
            return None
        (xx, xy), (_, yy) = np.cov(xs, ys)
        return (math.degrees(math.atan2(2 * xy, xx - yy)) / 2 + 45) % 180 - 45


@dataclass(frozen=True)
class Thickness:
    """Of a straight line that runs right through the box."""

    box: Box
    upright: bool = False
    unit: ClassVar[str] = "pt"

    def read(self, ink: Plane, sheet: "InkMap") -> float | None:
        # The median along the line passes over dust. Summing across it keeps a width that is
        # less than the scanner's blur, and dividing by the peak forgives a faded wide one.
        profile = np.median(ink, axis=0 if self.upright else 1)
        peak = float(profile.max())
        # A line of one dot at 600 dpi is fainter than that, but stands out of its paper.
        if peak < _WEAKEST_LINE and peak - np.median(profile) < _WEAKEST_LINE / 2:
            return None
        total = float(profile[profile > peak / 20].sum())
        level = float(np.median(profile[profile > _SOLID * peak]))
        is_wide = total / peak / sheet.per_point > 1 + 4 * sheet.softness
        return total / (level if is_wide else 1) / sheet.per_point - 2 * sheet.spread


@dataclass(frozen=True)
class Dashing:
    """Of a level dashed line: a whole dash, a gap, both together, or where the first dash ends."""

    box: Box
    part: Literal["dash", "gap", "period", "first end"]
    unit: ClassVar[str] = "pt"

    def read(self, ink: Plane, sheet: "InkMap") -> float | None:
        along = ink.mean(axis=0)
        inked = along > np.percentile(along, 90) / 2
        changes = np.flatnonzero(np.diff(inked)) + 1
        places = changes / sheet.per_point
        starts, ends = places[inked[changes]], places[~inked[changes]]
        if float(along.max()) < _WEAKEST_LINE or min(len(starts), len(ends)) < 2:
            return None
        if self.part == "first end":
            return self.box.left + float(ends[0]) - sheet.spread
        if self.part == "period":
            return float(np.median(np.diff(starts)))
        lengths, is_dash = np.diff(places), inked[changes[:-1]]
        if self.part == "dash":
            return float(np.median(lengths[is_dash])) - 2 * sheet.spread
        return float(np.median(lengths[~is_dash])) + 2 * sheet.spread


def _strokes(ink: Plane, sheet: "InkMap") -> NDArray[np.bool_]:
    """Where the ink is, less any speck that is far from the rest and too light to be a letter."""
    import cv2

    if not ink.size:
        return np.zeros(ink.shape, np.bool_)
    reach = round(_JOINS_LETTERS * sheet.per_point) | 1
    square = np.ones((reach, reach), np.uint8)
    # A pale grey is no stroke, but the finest letters are as pale and stand out of their ground.
    ridges = cv2.morphologyEx(ink, cv2.MORPH_TOPHAT, square) > max(_WEAKEST_LINE, sheet.grain)
    lit = ridges | (ink > _FAINTEST_STROKE)
    # A hairline never reaches full strength, so half of what this ink does reach marks an edge.
    level = float(np.percentile(ink[lit], 75)) if lit.any() else 1.0
    inked: NDArray[np.bool_] = lit & (ink > level / 2)
    labels = np.asarray(
        cv2.connectedComponents(cv2.dilate(inked.view(np.uint8), square))[1], np.intp
    )
    weights = np.bincount(labels[inked], ink[inked], labels.max() + 1) / sheet.per_point**2
    heavy: NDArray[np.bool_] = (weights > _HEAVIEST_DUST * max(level, _FAINTEST_STROKE))[labels]
    return inked & heavy
