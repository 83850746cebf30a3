"""Typed filters over planes of numbers. Lengths here are in pixels."""

import math
from collections.abc import Iterator
from typing import TypeVar

import cv2
import numpy as np
from numpy.typing import NDArray

from inkproof.harness.geometry import Box

Plane = NDArray[np.float32]
Mask = NDArray[np.bool_]
Bytes = NDArray[np.uint8]
Counts = NDArray[np.intp]
Window = tuple[slice, slice]
_Level = TypeVar("_Level", np.uint8, np.float32)
_MESH_ROWS = 12


def window(box: Box, per_point: float) -> Window:
    """The rows and columns of a box given in points, cut off at the plane's origin."""
    left, top, right, bottom = (max(0, round(edge * per_point)) for edge in box)
    return slice(top, bottom), slice(left, right)


def around(view: Window, reach: int) -> Window:
    rows, columns = (slice(max(0, part.start - reach), part.stop + reach) for part in view)
    return rows, columns


def bounds(mask: Mask) -> Window:
    """The rows and columns that hold all of a mask."""
    x, y, width, height = cv2.boundingRect(mask.view(np.uint8))
    return np.s_[y : y + height, x : x + width]


def blur(plane: Plane, sigma: float) -> Plane:
    return np.asarray(cv2.GaussianBlur(plane, (0, 0), sigma)) if sigma > 0 else plane


def wide_blur(plane: Plane, sigma: float) -> Plane:
    """Nearly `blur`, at a cost that does not grow with sigma."""
    side = round(2 * sigma) | 1
    return mean_over(mean_over(mean_over(plane, side), side), side)


def ramp(plane: Plane, zero: float, one: float) -> Plane:
    """0 up to one level and 1 from another, which may be the lower."""
    share = (plane - np.float32(zero)) * np.float32(1 / (one - zero))
    return np.clip(share, 0, 1, out=share)


def distance(one: Plane, other: Plane) -> Plane:
    return np.asarray(cv2.absdiff(one, other))


def means_under(values: Plane, where: Mask, side: int) -> tuple[Plane, Plane]:
    """For each square, the mean of the values under a mask, and the share that the mask covers."""
    weights = where.astype(np.float32)
    share = shrink(weights, side)
    return np.asarray(shrink(values * weights, side) / (share + np.float32(1e-6))), share


def pieces(mask: Mask) -> Iterator[tuple[Window, Mask]]:
    """Each connected part of a mask: the rows and columns around it, and its own pixels there."""
    if not mask.any():
        return
    rows, columns = bounds(mask)
    x, y = columns.start, rows.start
    _, labels, stats, _ = cv2.connectedComponentsWithStats(mask[rows, columns].view(np.uint8))
    for label, (left, top, width, height, _) in enumerate(stats.tolist()[1:], 1):
        own = labels[top : top + height, left : left + width] == label
        yield np.s_[y + top : y + top + height, x + left : x + left + width], own


def peak(scores: Plane) -> tuple[float, float, float]:
    """The column and row of the highest score, to a part of a pixel, and that score."""
    _, best, _, (column, row) = cv2.minMaxLoc(scores)
    return _summit(scores[row], column), _summit(scores[:, column], row), best


def _summit(scores: Plane, index: int) -> float:
    if not 0 < index < len(scores) - 1:
        return index
    before, at, after = scores[index - 1 : index + 2].tolist()
    return index + float(0.5 * (after - before) / max(2 * at - before - after, 1e-9))


def mean_over(plane: Plane, side: int) -> Plane:
    return np.asarray(cv2.blur(plane, (side, side)))


def highest(plane: Plane, reach: int) -> Plane:
    return np.asarray(cv2.dilate(plane, _square(reach)))


def lowest(plane: Plane, reach: int) -> Plane:
    return np.asarray(cv2.erode(plane, _square(reach)))


def widen(mask: Mask, reach: int) -> Mask:
    return np.asarray(cv2.dilate(mask.view(np.uint8), _square(reach))).view(np.bool_)


def grown(image: NDArray[_Level], distance: float) -> NDArray[_Level]:
    """Moves each edge of the higher levels outward, or inward if the distance is negative."""
    step = cv2.dilate if distance > 0 else cv2.erode
    cross = cv2.getStructuringElement(cv2.MORPH_CROSS, (3, 3))
    left = abs(distance)
    while left > 0:
        part = min(left, 1.0)
        image = np.asarray(cv2.addWeighted(step(image, cross), part, image, 1 - part, 0))
        left -= part
    return image


def shrink(plane: NDArray[_Level], factor: int) -> NDArray[_Level]:
    """The mean of each square of `factor` pixels."""
    size = plane.shape[1] // factor, plane.shape[0] // factor
    return np.asarray(cv2.resize(plane, size, interpolation=cv2.INTER_AREA))


def enlarged(mask: Mask, factor: int) -> Mask:
    size = mask.shape[1] * factor, mask.shape[0] * factor
    pixels = cv2.resize(mask.view(np.uint8), size, interpolation=cv2.INTER_NEAREST)
    return np.asarray(pixels).view(np.bool_)


def resized(image: NDArray[_Level], columns: float, rows: float) -> NDArray[_Level]:
    """Each pixel the mean of those that it covers, or a blend if it covers hardly more than one."""
    size = max(1, round(columns)), max(1, round(rows))
    zooms = size[0] / image.shape[1], size[1] / image.shape[0]
    method = cv2.INTER_LINEAR if max(zooms) > 1 or min(zooms) > 0.95 else cv2.INTER_AREA
    return np.asarray(cv2.resize(image, size, interpolation=method))


def stretch(plane: Plane, shape: tuple[int, ...]) -> Plane:
    return np.asarray(cv2.resize(plane, (shape[1], shape[0]), interpolation=cv2.INTER_LINEAR))


def warped(image: Bytes, mesh: Plane, step: int, shape: tuple[int, int], border: int) -> Bytes:
    """The image sampled at places that are known for the middle of each square of `step` pixels.

    The mesh reaches one square beyond the result, whose rows and columns are `shape`.
    """
    result = np.empty((*shape, *image.shape[2:]), np.uint8)
    # A few rows at a time, as the places of every pixel take eight times the result's memory.
    for row in range(0, math.ceil(shape[0] / step), _MESH_ROWS):
        nodes = mesh[row : row + _MESH_ROWS + 2]
        strip = result[row * step : (row + _MESH_ROWS) * step]
        size = nodes.shape[0] * step, nodes.shape[1] * step
        across, down = (
            stretch(nodes[..., axis].copy(), size)[step:, step:][: len(strip), : shape[1]]
            for axis in (0, 1)
        )
        cv2.remap(image, across, down, cv2.INTER_LINEAR, strip, border)
    return result


def slopes(plane: Plane) -> tuple[Plane, Plane]:
    """The change from pixel to pixel, across and down."""
    across = cv2.Sobel(plane, cv2.CV_32F, 1, 0, ksize=1, scale=0.5)
    down = cv2.Sobel(plane, cv2.CV_32F, 0, 1, ksize=1, scale=0.5)
    return np.asarray(across), np.asarray(down)


def steepness(plane: Plane) -> Plane:
    """Sums to 1 across an edge from paper to solid ink."""
    across, down = slopes(plane)
    return np.asarray(cv2.magnitude(across, down, across))


def _square(reach: int) -> NDArray[np.uint8]:
    return np.ones((2 * reach + 1, 2 * reach + 1), np.uint8)
