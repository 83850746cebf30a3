"""Maps sheet points to a page's pixels: a homography, then a field that follows the paper feed.

Only the furniture is consulted, so nothing that the content gets wrong can be aligned away.
"""

from dataclasses import dataclass, replace

import cv2
import numpy as np

from inkproof.harness.geometry import POINTS_PER_INCH, Box
from inkproof.harness.judge.errors import UnreadableError
from inkproof.harness.judge.locate import MARK_CENTRES, Matrix, Points, locate, project
from inkproof.harness.judge.marks import CONTENT, LEFT_TICKS, MARK_SIZE, RIGHT_TICKS, SHEET
from inkproof.harness.judge.passes import drift
from inkproof.harness.judge.planes import Mask, Plane, warped
from inkproof.harness.page import Page, Pixels

PER_POINT = 4
# The field is known at the centres of squares of this side, which reach one square past the sheet.
MESH = 8
_NODES: Points = np.stack(
    np.meshgrid(
        np.arange(-MESH / 2, SHEET.width + MESH, MESH),
        np.arange(-MESH / 2, SHEET.height + MESH, MESH),
    ),
    axis=-1,
)
# Half the width and height of the window on a mark and on a tick. A tick's stops short of CONTENT.
_MARK_WINDOW = (MARK_SIZE / 2 + 3, MARK_SIZE / 2 + 3)
_TICK_WINDOW = (2.25, 6.0)
# A tick further than this from its neighbours has been drawn on.
_TICK_JUMP = 1.5
_MOST_TICKS_LOST_IN_A_ROW = 6


@dataclass(frozen=True, eq=False)
class Registration:
    """A page and where the sheet lies on it.

    The point p of the sheet is at `to_pixels` of p + `shift`(p). `resolution` is the points that
    a pixel of the original page covers, along its coarser side, and `bilevel` says that it held
    only black and white. `grey` is the page's, and `marks` the centres of those that were seen.
    """

    page: Page
    to_pixels: Matrix
    shift: Points
    resolution: float
    bilevel: bool
    grey: Pixels
    marks: Points
    source: Page
    """The page as it was given. `page` is a reduced one, if that was finer than is of use."""
    followed: bool = False
    """`shift` has been read from the ticks."""

    @property
    def to_paper(self) -> Matrix:
        """From the sheet's points to the page's, which count from its top left corner."""
        to_points = np.diag([*np.divide(POINTS_PER_INCH, self.page.dpi), 1])
        return np.asarray(to_points @ self.to_pixels)

    @property
    def from_paper(self) -> Matrix:
        return np.asarray(np.linalg.inv(self.to_paper), np.float64)

    def shifted(self, field: Points) -> "Registration":
        """Adds a shift given for each square of the mesh inside the sheet."""
        return replace(self, shift=self.shift + np.pad(field, ((1, 1), (1, 1), (0, 0)), "edge"))

    def across_ticks(self) -> Plane:
        """The levels across the middle of each tick: by side, by place down it, and across."""

        def across(tick: Box, column: int) -> Plane:
            shift = (
                np.interp(tick.centre[1], _NODES[:, 0, 1], axis) for axis in self.shift[:, column].T
            )
            middle = tick.inset(tick.width / 2 - _TICK_WINDOW[0], 1).moved(*map(float, shift))
            return np.asarray(sample(self.grey, self.to_pixels, middle).mean(axis=0))

        sides = (LEFT_TICKS, 0), (RIGHT_TICKS, -1)
        return np.array([[across(tick, column) for tick in ticks] for ticks, column in sides])

    def upright(self) -> Pixels:
        """SHEET at PER_POINT pixels a point."""
        mesh = (project(self.to_pixels, _NODES + self.shift) - 0.5).astype(np.float32)
        shape = int(SHEET.height) * PER_POINT, int(SHEET.width) * PER_POINT
        return warped(self.page.pixels, mesh, MESH * PER_POINT, shape, cv2.BORDER_REPLICATE)


def place(page: Page | Registration, *, fills: bool = False) -> Registration:
    """Places the sheet by its marks alone, which is enough to read its code.

    Whatever takes a page or a registration is spared the search for the marks by the second.
    `fills` says that the page is no larger than the paper, which shortens a vain search.
    """
    return page if isinstance(page, Registration) else _placed(page, fills)


def register(page: Page | Registration) -> Registration:
    """Raises UnreadableError unless the whole sheet is on the page and its feed can be followed."""
    if (placed := place(page)).followed:
        return placed
    grey, marks = placed.grey, placed.marks
    _require_whole_sheet(placed.to_pixels, grey)
    left, right = (
        _feed(grey, placed.to_pixels, ticks, marks) for ticks in (LEFT_TICKS, RIGHT_TICKS)
    )
    rightward = _NODES[..., :1] / SHEET.width
    shift = left[:, None] * (1 - rightward) + right[:, None] * rightward
    return replace(placed, shift=shift, followed=True)


def is_bilevel(pixels: Pixels) -> bool:
    """Whether a page is only black and white, or was until it became a JPEG."""
    if np.count_nonzero(np.bincount(pixels[::7, ::7].ravel())) <= 2:
        return True
    rows = pixels[::23]
    # In a grey scan nearly every edge passes through the middle of the range.
    edges = np.count_nonzero(np.diff(rows < 128, axis=1))
    return bool(np.count_nonzero((rows > 60) & (rows < 196)) < 0.05 * edges)


def sample(grey: Pixels, to_pixels: Matrix, box: Box) -> Plane:
    """One box of the sheet at PER_POINT pixels a point."""
    step = 1 / PER_POINT
    to_sheet = np.array([[step, 0, box.left + step / 2], [0, step, box.top + step / 2], [0, 0, 1]])
    to_centres = np.array([[1, 0, -0.5], [0, 1, -0.5], [0, 0, 1]])
    patch = cv2.warpPerspective(
        grey,
        to_centres @ to_pixels @ to_sheet,
        (round(box.width * PER_POINT), round(box.height * PER_POINT)),
        flags=cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP,
        borderMode=cv2.BORDER_REPLICATE,
    )
    return patch.astype(np.float32)


def _placed(page: Page, fills: bool) -> Registration:
    source, grey = page, page.grey()
    to_pixels, seen = locate(grey, page.dpi, fills=fills)
    middle = np.array(SHEET.centre) + np.array([[0, 0], [1, 0], [0, 1]])
    origin, *steps = project(to_pixels, middle)
    per_point = np.linalg.norm(steps - origin, axis=0)
    resolution = 1 / float(per_point.min())
    bilevel = is_bilevel(grey)
    # Sampling a finer page point by point would lose hairlines and make moire of halftones.
    zoom = np.where(per_point > 1.08 * PER_POINT, PER_POINT / per_point, 1)
    if zoom.min() < 1:
        page = _reduced(page, *zoom)
        rows, columns = np.divide(page.pixels.shape[:2], grey.shape)
        grey, to_pixels = page.grey(), np.diag([columns, rows, 1]) @ to_pixels
    marks = MARK_CENTRES[seen]
    found = np.array([_centre(grey, to_pixels, mark, _MARK_WINDOW)[0] for mark in marks])
    to_pixels = np.asarray(cv2.findHomography(marks, project(to_pixels, found))[0])
    return Registration(
        page, to_pixels, np.zeros_like(_NODES), resolution, bilevel, grey, marks, source
    )


def _reduced(page: Page, across: float, down: float) -> Page:
    rows, columns = page.pixels.shape[:2]
    size = max(1, round(columns * across)), max(1, round(rows * down))
    pixels = cv2.resize(page.pixels, size, interpolation=cv2.INTER_AREA)
    return Page(np.asarray(pixels), (page.dpi[0] * across, page.dpi[1] * down))


def _require_whole_sheet(to_pixels: Matrix, grey: Pixels) -> None:
    left, top, right, bottom = CONTENT._replace(bottom=SHEET.bottom - 4)
    corners = np.array([[left, top], [right, top], [right, bottom], [left, bottom]], np.float64)
    on_page = project(to_pixels, corners)
    if on_page.min() < 0 or (on_page > grey.shape[::-1]).any():
        raise UnreadableError(
            "part of the sheet is outside the scan; scan it again with all six marks inside"
        )


def _centre(
    grey: Pixels, to_pixels: Matrix, guess: Points, half: tuple[float, float]
) -> tuple[Points, float]:
    """The centre and the area of the ink near a guess. The window follows what it finds."""
    area = 0.0
    for _ in range(3):
        box = Box(*(guess - half), *(guess + half))
        patch = sample(grey, to_pixels, box)
        ink_level, paper = np.sort(patch, axis=None)[
            [patch.size * 6 // 100, patch.size * 85 // 100]
        ]
        if paper - ink_level < 0.08 * paper or paper == 0:
            return guess, 0.0
        # The middle of the range alone, so that mottle in the ink and in the paper has no pull.
        ink = np.clip(2 * (paper - patch) / (paper - ink_level) - 0.5, 0, 1)
        moments = cv2.moments(ink.astype(np.float32))
        centroid = np.array([moments["m10"], moments["m01"]]) / moments["m00"]
        guess = np.array([box.left, box.top]) + (centroid + 0.5) / PER_POINT
        area = moments["m00"] / PER_POINT**2
    return guess, area


def _feed(grey: Pixels, to_pixels: Matrix, ticks: tuple[Box, ...], marks: Points) -> Points:
    """The shift along one edge at each row of the mesh, from its ticks and corner marks."""
    centres = np.array([tick.centre for tick in ticks])
    found = [_centre(grey, to_pixels, centre, _TICK_WINDOW) for centre in centres]
    offsets = np.array([centre for centre, _ in found]) - centres
    sound = _sound_ticks(offsets, np.array([area for _, area in found]), ticks[0])
    if np.diff(np.flatnonzero([True, *sound, True])).max() - 1 > _MOST_TICKS_LOST_IN_A_ROW:
        raise UnreadableError(
            f"the ticks down the sheet's {'right' if ticks[0].left else 'left'} edge are hidden, "
            "so the paper feed cannot be followed; see that they printed, and scan it again"
        )
    corners = marks[np.abs(marks[:, 0] - centres[0, 0]) < MARK_SIZE]
    ends = [_centre(grey, to_pixels, corner, _MARK_WINDOW)[0] - corner for corner in corners]
    heights = np.append(centres[sound, 1], corners[:, 1])
    order = np.argsort(heights)
    known = np.vstack([offsets[sound], *ends])[order]
    known[:, 0] = drift(heights[order], known[:, 0])
    return np.column_stack([np.interp(_NODES[:, 0, 1], heights[order], axis) for axis in known.T])


def _sound_ticks(offsets: Points, areas: Points, tick: Box) -> Mask:
    sized: Mask = np.abs(areas / (tick.width * tick.height) - 1.2) < 0.8
    if not sized.any():
        return sized
    usual = np.percentile(areas[sized], 50, method="nearest")
    sized &= np.abs(areas / usual - 1) < 0.3
    neighbours = np.lib.stride_tricks.sliding_window_view(
        np.pad(offsets[sized], ((2, 2), (0, 0)), "symmetric"), 5, axis=0
    )
    jumps = np.linalg.norm(offsets[sized] - np.median(neighbours, axis=2), axis=1)
    sized[sized] = jumps < _TICK_JUMP
    return sized
