"""Ink on paper, before any light falls on it."""

from typing import NamedTuple

import cv2
import numpy as np

POINTS_A_MM = 72 / 25.4
BLACK = (0, 0, 0)


class Layer(NamedTuple):
    """One ink. `cover` is from 0 to 255 over the whole sheet, and `density` from 0 to 1.

    Each has whatever resolution it needs. `colour` is that of the ink on white paper.
    """

    colour: tuple[int, int, int]
    cover: np.ndarray
    density: np.ndarray


class Print(NamedTuple):
    """`about` says what the seed picked."""

    layers: list[Layer]
    about: str


def soaked(cover, per_point, growth, rng):
    """Corners round off, and each edge goes ragged and moves out by about `growth` points."""
    sigma = 0.11
    soft = cv2.GaussianBlur(cover, (5, 5), sigma * per_point)
    fibres = cv2.GaussianBlur(rng.standard_normal((499, 499), np.float32), (0, 0), 1.2)
    fibres = np.clip(235 + 10 * fibres / fibres.std(), 0, 255).astype(np.uint8)
    rows, columns = cover.shape
    fibres = cv2.copyMakeBorder(fibres, 0, rows - 499, 0, columns - 499, cv2.BORDER_WRAP)
    cv2.multiply(soft, fibres, soft, scale=1 / 235)
    middle = 0.5 - growth / (sigma * 2.9)
    width = min(middle, 1 - middle, 0.25)
    ramp = np.interp(np.arange(256) / 255, (middle - width, middle + width), (0, 255))
    return cv2.LUT(soft, ramp.astype(np.uint8))


def blotches(shape, size, rng):
    """Noise with a deviation of about 1, in patches `size` samples across."""
    coarse = rng.standard_normal([int(side / size) + 2 for side in shape], np.float32)
    return cv2.resize(coarse, shape[::-1], interpolation=cv2.INTER_CUBIC)
