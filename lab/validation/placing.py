"""Where a sheet lies on an emulator's page, and whether that is its size and place on paper."""

from typing import NamedTuple

import cv2
import numpy as np

from inkproof.harness.geometry import POINTS_PER_INCH, Box, Paper
from inkproof.harness.judge.errors import UnreadableError
from inkproof.harness.judge.locate import MARK_CENTRES, Matrix, project
from inkproof.harness.judge.marks import SHEET
from inkproof.harness.judge.register import place
from inkproof.harness.page import Page
from inkproof.lab.validation.findings import Finding

XY = tuple[float, float]

# A printer's feed and a scanner's glass are each true to about one part in a hundred.
_SCALE_SLACK = 0.025
_SCANNER_ERROR = 0.012
# In points. Tractors and trays put the paper this far out.
_MARGIN_SLACK = 9
_FURTHEST_LAID = 24
_SEARCH_SIDE = 1600
_LEAST_FEATURES = 25
# The narrowest line and the widest carriage, as parts of the paper's width.
_LIKELY_WIDTHS = (0.7, 1.9)


class Frame(NamedTuple):
    """The sheet on one page. `to_pixels` is affine."""

    page: Page
    to_pixels: Matrix

    @property
    def per_point(self) -> XY:
        """Pixels to a point of the sheet, along its own two sides."""
        across, down = np.linalg.norm(self.to_pixels[:2, :2], axis=0).tolist()
        return across, down

    @property
    def to_sheet(self) -> Matrix:
        return np.asarray(np.linalg.inv(self.to_pixels), np.float64)

    @property
    def shown(self) -> Box:
        """The page's own edges, in the sheet's points."""
        corners = np.array([(0, 0), self.page.pixels.shape[1::-1]], np.float64)
        on_sheet = project(self.to_sheet, corners)
        return Box(*on_sheet.min(axis=0).tolist(), *on_sheet.max(axis=0).tolist())

    def window(self, box: Box) -> tuple[slice, slice]:
        corners = project(self.to_pixels, np.array([box[:2], box[2:]], np.float64))
        (left, top), (right, bottom) = np.sort(corners, axis=0).round().clip(0).astype(int)
        return slice(top, bottom), slice(left, right)


def by_marks(page: Page) -> Frame | None:
    try:
        placed = place(page)
    except UnreadableError:
        return None
    enlarged = np.divide(page.pixels.shape[1::-1], placed.page.pixels.shape[1::-1])
    pixels = project(placed.to_pixels, MARK_CENTRES) * enlarged
    fit = np.linalg.lstsq(np.column_stack([MARK_CENTRES, np.ones(len(pixels))]), pixels)[0]
    return Frame(page, np.vstack([fit.T, (0, 0, 1)]))


def by_content(page: Page, ours: Frame) -> Frame | None:
    """For a page that has lost marks: by what it shares with our own emulator's."""
    (theirs_at, theirs), (ours_at, own) = _features(page), _features(ours.page)
    if min(len(theirs_at), len(ours_at)) < _LEAST_FEATURES:
        return None
    pairs = cv2.BFMatcher().knnMatch(own, theirs, k=2)
    clear = [best for best, second in pairs if best.distance < 0.8 * second.distance]
    if len(clear) < _LEAST_FEATURES:
        return None
    fit, agreeing = cv2.estimateAffine2D(
        ours_at[[one.queryIdx for one in clear]],
        theirs_at[[one.trainIdx for one in clear]],
        ransacReprojThreshold=1.5 * max(page.pixels.shape) / _SEARCH_SIDE,
    )
    if fit is None or agreeing.sum() < _LEAST_FEATURES or np.linalg.det(fit[:, :2]) <= 0:
        return None
    return Frame(page, np.vstack([fit, (0, 0, 1)]) @ ours.to_pixels)


def _features(page: Page) -> tuple[Matrix, Matrix]:
    size = np.array(page.pixels.shape[1::-1])
    inches = size / page.dpi
    reduced = np.maximum(inches * _SEARCH_SIDE / inches.max(), 1).round().astype(int)
    small = cv2.resize(page.grey(), reduced.tolist(), interpolation=cv2.INTER_AREA)
    finder = cv2.SIFT.create(3000, 3, 0.04, 10, 1.6, enable_precise_upscale=True)
    points, described = finder.detectAndCompute(small, np.full_like(small, 255))
    centres = np.array([point.pt for point in points], np.float64).reshape(-1, 2) + 0.5
    return centres * size / reduced, np.asarray(described)


def true_dpi(page: Page, paper: Paper, line: float) -> XY | None:
    """Many programs state no resolution, or a screen's. The page's shape may still tell it.

    `line` is the width that the printer can mark, to which some emulators cut their pages.
    """
    columns, rows = page.pixels.shape[1::-1]
    down = rows * POINTS_PER_INCH / paper.height
    if abs(down / page.dpi[1] - 1) < 0.005:
        return page.dpi
    for width in (paper.width, line):
        if abs(columns * POINTS_PER_INCH / width / down - 1) < 0.005:
            return down, down
    stated = columns * POINTS_PER_INCH / page.dpi[0] / paper.width
    return page.dpi if _LIKELY_WIDTHS[0] < stated < _LIKELY_WIDTHS[1] else None


class Lie(NamedTuple):
    """A sheet on paper: how large it is, as a part of its true size, and its corner in points."""

    scale: XY
    corner: XY

    @classmethod
    def of(cls, frame: Frame, dpi: XY) -> "Lie":
        across, down = np.multiply(frame.per_point, POINTS_PER_INCH) / dpi
        shown = frame.shown
        return cls((across, down), (-shown.left * across, -shown.top * down))


def on_paper(scan: Frame | None, ours: Frame, paper: Paper) -> Lie:
    """What the scan shows. Our emulator's page stands in for what a scan of this kind cannot.

    A photograph has no true size, and only a scan cut to the paper shows its edges.
    """
    modelled = Lie.of(ours, ours.page.dpi)
    if scan is None or len(set(scan.page.dpi)) > 1:
        return modelled
    scale = Lie.of(scan, scan.page.dpi).scale
    if abs(scale[0] / modelled.scale[0] - 1) > 2 * _SCALE_SLACK:
        return modelled
    # A scanner is out by this much itself, and then the model's figure is the truer.
    across, down = np.where(
        np.isclose(scale, modelled.scale, _SCANNER_ERROR), modelled.scale, scale
    )
    scale = across, down
    sides = np.sort(scan.page.pixels.shape[:2]) * POINTS_PER_INCH / scan.page.dpi[0]
    middle = project(scan.to_sheet, np.array(scan.page.pixels.shape[1::-1]) / 2)
    left, top = np.array(paper[1:]) / 2 - middle * scale
    laid = np.abs(np.subtract((left, top), modelled.corner)).max() < _FURTHEST_LAID
    cut_to_paper = laid and np.allclose(sides, paper[1:], rtol=0.01)
    return Lie(scale, (left, top) if cut_to_paper else modelled.corner)


def wrong_scale(drawn: Lie, printed: Lie) -> Finding | None:
    wide, tall = np.divide(drawn.scale, printed.scale) - 1
    faults = [
        f"{deed} {abs(error):.0%} {less if error < 0 else more}"
        for error, deed, less, more in (
            (wide, "prints", "narrow", "wide"),
            (tall, "feeds", "short", "long"),
        )
        if abs(error) > _SCALE_SLACK
    ]
    if not faults:
        return None
    sizes = (
        "{:.0f} by {:.0f} pt".format(*np.multiply(lie.scale, (SHEET.width, SHEET.height)))
        for lie in (drawn, printed)
    )
    text = "the scale is wrong: the emulator {}; its sheet is {}, against {} on paper"
    return Finding("scale", text.format(" and ".join(faults), *sizes), fails=True)


def wrong_margins(drawn: Lie, printed: Lie) -> Finding | None:
    """A note, as the paper's place is the operator's doing as much as the printer's."""
    faults = [
        f"{round(theirs)} pt from the {edge} edge, against {round(true)} on paper"
        for edge, theirs, true in zip(("left", "top"), drawn.corner, printed.corner, strict=True)
        if abs(theirs - true) > _MARGIN_SLACK
    ]
    text = f"the margins differ: the sheet starts {', and '.join(faults)}"
    return Finding("margins", text) if faults else None
