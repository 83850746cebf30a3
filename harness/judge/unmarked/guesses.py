"""First guesses at where a page lies in a scan, as homographies from points to pixels."""

from collections.abc import Iterator

import cv2
import numpy as np

from inkproof.harness.geometry import Box
from inkproof.harness.judge import planes
from inkproof.harness.judge.ink import as_pixels
from inkproof.harness.judge.locate import Matrix, Points
from inkproof.harness.judge.planes import Plane
from inkproof.harness.page import Pixels

# Long sides in pixels.
_SLIDING_SIZE = 160
_FEATURE_SIZE = 900
_MOST_FEATURES = 2500


def by_sliding(ink: Plane, page: Box, grey: Pixels, per_point: float) -> Iterator[Matrix]:
    """For a scan at a known scale: each way up, slid to where it fits best."""
    zoom = _SLIDING_SIZE / max(page[2:])
    wanted = _detail(planes.resized(ink, page.width * zoom, page.height * zoom))
    rows, columns = grey.shape
    size = np.clip(np.array([columns, rows]) * zoom / per_point, 1, 4 * _SLIDING_SIZE)
    seen = -_detail(planes.resized(grey, *size).astype(np.float32))
    enlarge = np.diag([columns / seen.shape[1], rows / seen.shape[0], 1])
    margin = _SLIDING_SIZE // 2
    for turns in range(4):
        turned = np.rot90(seen, turns)
        lacking = np.maximum(np.subtract(wanted.shape, turned.shape), 0)
        wide = np.pad(turned, [(margin, margin + more) for more in lacking])
        left, top = cv2.minMaxLoc(cv2.matchTemplate(wide, wanted, cv2.TM_CCORR))[3]
        slide = np.array([[zoom, 0, left - margin], [0, zoom, top - margin], [0, 0, 1]])
        yield enlarge @ _turned_back(seen.shape, turns) @ slide


def by_outline(inked: Box, grey: Pixels) -> Iterator[Matrix]:
    """For a scan of unknown scale: the page's ink fills the scan, or lies over the scan's ink."""
    small, enlarge = _reduced(grey)
    paper = cv2.morphologyEx(small, cv2.MORPH_CLOSE, np.ones((25, 25), np.uint8))
    dark = cv2.morphologyEx((small < 0.75 * paper).view(np.uint8), cv2.MORPH_CLOSE, np.ones((5, 5)))
    _, _, stats, _ = cv2.connectedComponentsWithStats(dark)
    boxes = [Box(0, 0, *small.shape[::-1])]
    if len(marks := stats[1:][stats[1:, cv2.CC_STAT_AREA] > 12]):
        boxes.append(Box(*marks[:, :2].min(axis=0), *(marks[:, :2] + marks[:, 2:4]).max(axis=0)))
    for box in boxes:
        for turns in range(4):
            corners = np.roll(_corners(box), turns, axis=0)
            fit = np.asarray(cv2.getPerspectiveTransform(_corners(inked), corners), np.float64)
            across, down = np.linalg.norm(fit[:2, :2], axis=0)
            if 0.75 < across / down < 1.33:
                yield enlarge @ fit


def by_features(ink: Plane, per_point: float, inked: Box, grey: Pixels) -> Iterator[Matrix]:
    """For any angle, scale and perspective, if the page has details that do not repeat."""
    around = inked.inset(-16, -16).intersection(Box(0, 0, np.inf, np.inf))
    drawn = as_pixels(ink[planes.window(around, per_point)])
    places, wanted = _features(drawn)
    pixels, seen = _features(grey)
    if min(len(places), len(pixels)) < 4:
        return
    pairs = cv2.BFMatcher().knnMatch(wanted, seen, k=2)
    clear = [(a.queryIdx, a.trainIdx) for a, b in pairs if a.distance < 0.8 * b.distance]
    if len(clear) < 4:
        return
    ours, theirs = np.transpose(clear)
    places, pixels = places[ours] / per_point + around[:2], pixels[theirs]
    reach = max(grey.shape) / 200
    alike, _ = cv2.estimateAffinePartial2D(places, pixels, ransacReprojThreshold=2 * reach)
    if alike is not None:
        yield np.vstack([alike, [0, 0, 1]])
    slanted, _ = cv2.findHomography(places, pixels, cv2.RANSAC, reach)
    if slanted is not None:
        yield np.asarray(slanted, np.float64)


def _features(grey: Pixels) -> tuple[Points, Plane]:
    small, enlarge = _reduced(grey)
    small = np.asarray(cv2.normalize(small, small.copy(), 0, 255, cv2.NORM_MINMAX))
    found, descriptions = cv2.SIFT.create(_MOST_FEATURES).detectAndCompute(small, None)
    centres = np.array([feature.pt for feature in found]).reshape(-1, 2) + 0.5
    return centres * enlarge.diagonal()[:2], np.asarray(descriptions)


def _reduced(grey: Pixels) -> tuple[Pixels, Matrix]:
    rows, columns = grey.shape
    zoom = min(1.0, _FEATURE_SIZE / max(rows, columns))
    small = planes.resized(grey, columns * zoom, rows * zoom)
    return small, np.diag([columns / small.shape[1], rows / small.shape[0], 1])


def _detail(plane: Plane) -> Plane:
    """Without the lighting, and with strong edges held down so that a lid's cannot outvote ink."""
    detail = planes.blur(plane, 1.0) - planes.blur(plane, 4.0)
    return np.asarray(np.sign(detail) * np.sqrt(np.abs(detail)))


def _turned_back(shape: tuple[int, ...], turns: int) -> Matrix:
    """From the pixels of `np.rot90(plane, turns)` to those of the plane."""
    back = np.eye(3)
    for turn in range(turns):
        back = back @ np.array([[0, -1, shape[1 - turn % 2]], [1, 0, 0], [0, 0, 1]])
    return back


def _corners(box: Box) -> Plane:
    left, top, right, bottom = box
    return np.array([[left, top], [right, top], [right, bottom], [left, bottom]], np.float32)
