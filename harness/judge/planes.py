"""Typed filters over planes of numbers. Lengths here are in pixels."""

from typing import TypeVar

import cv2
import numpy as np
from numpy.typing import NDArray

from inkproof.harness.geometry import Box

Plane = NDArray[np.float32]
Mask = NDArray[np.bool_]
Counts = NDArray[np.intp]
Window = tuple[slice, slice]
_Level = TypeVar("_Level", np.uint8, np.float32)


def window(box: Box, per_point: float) -> Window:
    """The rows and columns of a box given in points, cut off at the plane's origin."""
    left, top, right, bottom = (max(0, round(edge * per_point)) for edge in box)
    return slice(top, bottom), slice(left, right)


def blur(plane: Plane, sigma: float) -> Plane:
    return np.asarray(cv2.GaussianBlur(plane, (0, 0), sigma)) if sigma > 0 else plane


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


def shrink(plane: Plane, factor: int) -> Plane:
    """The mean of each square of `factor` pixels."""
    size = plane.shape[1] // factor, plane.shape[0] // factor
    return np.asarray(cv2.resize(plane, size, interpolation=cv2.INTER_AREA))


def resized(image: NDArray[_Level], columns: float, rows: float) -> NDArray[_Level]:
    """Each pixel the mean of those that it covers, or a blend of the nearest if it is smaller."""
    size = max(1, round(columns)), max(1, round(rows))
    grows = size[0] > image.shape[1] or size[1] > image.shape[0]
    method = cv2.INTER_LINEAR if grows else cv2.INTER_AREA
    return np.asarray(cv2.resize(image, size, interpolation=method))


def stretch(plane: Plane, shape: tuple[int, ...]) -> Plane:
    return np.asarray(cv2.resize(plane, (shape[1], shape[0]), interpolation=cv2.INTER_LINEAR))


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
