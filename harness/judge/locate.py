"""Finds the registration marks on a page of unknown scale, skew and orientation."""

from collections.abc import Iterable, Iterator
from functools import cache
from itertools import combinations, permutations
from typing import NamedTuple

import cv2
import numpy as np
from numpy.typing import NDArray

from inkproof.harness.judge.errors import UnreadableError
from inkproof.harness.judge.marks import (
    CODE,
    CONTENT,
    MARK_CORE,
    MARK_SIZE,
    MARKS,
    SHEET,
    TITLE,
    WEDGE_AREA,
    fixed_furniture,
)
from inkproof.harness.judge.planes import Mask, Plane, blur, window
from inkproof.harness.page import Pixels

Points = NDArray[np.float64]
Matrix = NDArray[np.float64]

MARK_CENTRES: Points = np.array([mark.centre for mark in MARKS])

# Long sides in pixels. The second is for a sheet that fills only a part of the picture.
_SEARCH_SIZES = (1200, 2200)
_MOST_CANDIDATES = 12
_LEAST_CONTRAST = 0.15
# How far, in points, a mark may be from where three others put it: in a scan, where a shape in
# the content must not stand in for a lost mark, and in a photograph with perspective.
_REACHES = (10, 120)
# Correlation with the furniture: a true fit gives 0.8 or more, and one upside down 0.4.
_LEAST_LIKENESS, _TRUE_LIKENESS = 0.6, 0.85


class Location(NamedTuple):
    """`to_pixels` is a homography from sheet points; `marks` indexes the MARKS that were seen."""

    to_pixels: Matrix
    marks: list[int]


def project(homography: Matrix, points: Points) -> Points:
    mapped = cv2.perspectiveTransform(points.reshape(-1, 1, 2), homography)
    return np.asarray(mapped, np.float64).reshape(points.shape)


def locate(grey: Pixels, dpi: tuple[float, float], *, fills: bool = False) -> Location:
    """Places the sheet to about a point. Pixel coordinates have their origin at the corner."""
    most_seen = 0
    for long_side in _SEARCH_SIZES[: 1 if fills else None]:
        inches = np.divide(grey.shape[::-1], dpi)
        wanted = inches * min(*dpi, long_side / inches.max())
        size = max(1, round(wanted[0])), max(1, round(wanted[1]))
        small = _reduced(grey, size)
        candidates = _outermost(_candidates(small))
        most_seen = max(most_seen, len(candidates))
        if best := _best(small, _fits(candidates)):
            enlarge = np.diag([grey.shape[1] / size[0], grey.shape[0] / size[1], 1])
            return Location(enlarge @ best.to_pixels, best.marks)
    if not most_seen:
        raise UnreadableError(
            "no registration marks were found; "
            "scan the printed side of an inkproof sheet, at 150 dpi or more"
        )
    raise UnreadableError(
        "too few of the six registration marks were found in their places; "
        "scan the whole sheet again, flat and with its corners uncovered"
    )


def _reduced(grey: Pixels, size: tuple[int, int]) -> Pixels:
    """Halving is many times quicker than any other step."""
    rows, columns = grey.shape
    if columns >= 2 * size[0] and rows >= 2 * size[1]:
        grey = np.asarray(cv2.resize(grey, None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA))
    return np.asarray(cv2.resize(grey, size, interpolation=cv2.INTER_AREA), np.uint8)


def _best(small: Pixels, fits: Iterable[Location]) -> Location | None:
    """A fit through more marks wins unless it is plainly the worse."""
    best, highest = None, 0.0
    for fit in sorted(fits, key=lambda fit: -len(fit.marks)):
        likeness = _likeness(small, fit.to_pixels)
        if likeness >= _TRUE_LIKENESS and len(fit.marks) == len(MARKS):
            return fit
        if likeness >= _LEAST_LIKENESS and (score := likeness + 0.05 * len(fit.marks)) > highest:
            best, highest = fit, score
    return best


def _dark_pixels(small: Pixels) -> Mask:
    """Ink, told from paper by local contrast, so that faint ribbons and shadows do no harm."""
    # Opening the paper fills the white lines that a dead pin draws through a mark.
    mended = cv2.morphologyEx(small, cv2.MORPH_OPEN, np.ones((3, 3), np.uint8))
    around = np.ones((max(small.shape) // 100 * 2 + 1,) * 2, np.uint8)
    paper = cv2.dilate(mended, around).astype(np.float32)
    contrast = paper - cv2.erode(mended, around)
    return np.asarray((contrast > _LEAST_CONTRAST * paper) & (mended < paper - 0.45 * contrast))


def _candidates(small: Pixels) -> Points:
    """Rows of x, y and side, one for each ring with a core at its centre."""
    contours, tree = cv2.findContours(
        _dark_pixels(small).view(np.uint8), cv2.RETR_TREE, cv2.CHAIN_APPROX_SIMPLE
    )
    if not contours:
        return np.empty((0, 3))
    parents = np.asarray(tree[0, :, 3], np.int32)
    grandparents = np.where(parents >= 0, parents[parents], -1)
    found = []
    for index in np.flatnonzero(grandparents >= 0).tolist():
        core = cv2.moments(contours[index])
        if core["m00"] < 9:
            continue
        ring = cv2.moments(contours[grandparents[index]])
        side = ring["m00"] ** 0.5
        if not 0.6 < core["m00"] ** 0.5 / side * MARK_SIZE / MARK_CORE < 1.4:
            continue
        x, y = ring["m10"] / ring["m00"], ring["m01"] / ring["m00"]
        if np.hypot(core["m10"] / core["m00"] - x, core["m01"] / core["m00"] - y) < side / 12:
            found.append((x + 0.5, y + 0.5, side + 1))
    return np.array(found).reshape(-1, 3)


def _outermost(candidates: Points) -> Points:
    """Content may hold shapes like marks, but the true ones lie around it."""
    if len(candidates) <= _MOST_CANDIDATES:
        return candidates
    hull = cv2.convexHull(candidates[:, :2].astype(np.float32))
    depths = [cv2.pointPolygonTest(hull, (x, y), True) for x, y, _ in candidates]
    return candidates[np.argsort(depths)[:_MOST_CANDIDATES]]


def _fits(candidates: Points) -> Iterator[Location]:
    """Each way of taking four or more candidates for marks."""
    tried = set()
    for affine in _plausible_affines(candidates):
        on_sheet = (candidates[:, :2] - affine[2]) @ np.linalg.inv(affine[:2])
        distances = np.linalg.norm(MARK_CENTRES[:, None] - on_sheet, axis=2)
        for reach in _REACHES:
            seen = np.flatnonzero(distances.min(axis=1) < reach)
            nearest = distances.argmin(axis=1)[seen]
            on_top = np.count_nonzero(MARK_CENTRES[seen, 1] < CONTENT.top)
            pairing = (*seen, *nearest)
            if min(on_top, len(seen) - on_top) < 2 or pairing in tried:
                continue
            tried.add(pairing)
            homography, _ = cv2.findHomography(MARK_CENTRES[seen], candidates[nearest, :2])
            if homography is not None:
                yield Location(np.asarray(homography), seen.tolist())


def _plausible_affines(candidates: Points) -> Iterator[Matrix]:
    """Maps through three candidates that neither mirror nor much distort the sheet."""
    if len(candidates) < 4:
        return
    triples = candidates[np.array(list(permutations(range(len(candidates)), 3)))]
    for centres in combinations(MARK_CENTRES, 3):
        corners = np.column_stack([np.array(centres), np.ones(3)])
        if np.ptp(corners[:, 1]) == 0:
            continue
        affines = np.linalg.inv(corners) @ triples[:, :, :2]
        across, down = affines[:, 0], affines[:, 1]
        area = across[:, 0] * down[:, 1] - across[:, 1] * down[:, 0]
        wide, tall = np.linalg.norm(across, axis=1), np.linalg.norm(down, axis=1)
        sizes = np.sqrt(np.abs(area))[:, None] * MARK_SIZE / triples[:, :, 2]
        square = (area > 0.96 * wide * tall) & (wide < 1.4 * tall) & (tall < 1.4 * wide)
        yield from affines[square & ((sizes > 0.7) & (sizes < 1.35)).all(axis=1)]


@cache
def _template() -> tuple[Mask, Plane]:
    """Where every sheet is alike, and its ink there, at one pixel a point."""
    ink = np.zeros((int(SHEET.height), int(SHEET.width)), np.float32)
    for box in fixed_furniture():
        ink[window(box, 1)] = 1
    known = np.ones(ink.shape, np.bool_)
    for box in (CONTENT._replace(left=0, right=SHEET.right), TITLE, CODE, WEDGE_AREA):
        known[window(box, 1)] = False
    return known, blur(ink, 1.5)[known]


def _likeness(small: Pixels, to_pixels: Matrix) -> float:
    known, ink = _template()
    centres = np.array([[1, 0, 0.5], [0, 1, 0.5], [0, 0, 1]])
    upright = cv2.warpPerspective(
        small,
        np.linalg.inv(centres) @ to_pixels @ centres,
        known.shape[::-1],
        flags=cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP,
        borderValue=float(np.median(small[::8, ::8])),
    )
    seen = blur(upright.astype(np.float32), 1.5)[known]
    return -float(np.corrcoef(seen, ink)[0, 1]) if seen.std() > 0 else 0.0
