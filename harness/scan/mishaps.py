"""What befalls a sheet apart from a scanner's own flaws: its stock, and a camera in a hand."""

import cv2
import numpy as np

from inkproof.harness.geometry import POINTS_PER_INCH
from inkproof.harness.page import Page

# Fanfold paper, in points.
_STRIP = 36
_HOLE_PITCH = 36
_HOLE_RADIUS = 5.6
_PHOTO_SIZE = (3000, 4000)
_DESK = 70


def tinted(page: Page, colour: tuple[int, int, int]) -> Page:
    """The page as printed on coloured paper."""
    pixels = page.pixels if page.colour else np.dstack([page.pixels] * 3)
    return Page(np.asarray(cv2.multiply(pixels, (*colour, 0), scale=1 / 255)), page.dpi)


def with_tractor_strips(page: Page, lid: int = 20) -> Page:
    """The page with its perforated strips still on. `lid` is the level that shows in the holes."""
    across, down = (dpi / POINTS_PER_INCH for dpi in page.dpi)
    strip = np.full((len(page.pixels), round(_STRIP * across)), 255, np.uint8)
    radii = round(_HOLE_RADIUS * across), round(_HOLE_RADIUS * down)
    for y in np.arange(_HOLE_PITCH / 2 * down, len(strip), _HOLE_PITCH * down):
        cv2.ellipse(strip, (strip.shape[1] // 2, round(y)), radii, 0, 0, 360, (lid,), -1)
    strip[np.arange(len(strip)) / down % 4 < 2.5, -1] = 150
    if page.colour:
        strip = np.dstack([strip] * 3)
    return Page(np.hstack([strip, page.pixels, strip[:, ::-1]]), page.dpi)


def photographed(page: Page, seed: int) -> Page:
    """A 12 megapixel picture of the page on a dark desk, from a slant and lit from one side."""
    rng = np.random.default_rng(seed % 2**64)
    rows, columns = page.pixels.shape[:2]
    width, height = _PHOTO_SIZE if rows >= columns else _PHOTO_SIZE[::-1]
    corners = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]]) / 2
    inches = np.divide((columns, rows), page.dpi)
    size = inches * 0.84 * min(width / inches[0], height / inches[1])
    held = corners * size + (width / 2, height / 2) + rng.uniform(-0.05, 0.05, (4, 2)) * size
    flat = (corners + 0.5) * (columns, rows)
    view = cv2.getPerspectiveTransform(flat.astype(np.float32), held.astype(np.float32))
    seen = cv2.warpPerspective(page.pixels, view, (width, height), borderValue=(_DESK,) * 3)
    x, y = np.meshgrid(np.linspace(-1, 1, 32), np.linspace(-1, 1, 32))
    angle = rng.uniform(0, 2 * np.pi)
    light = 0.8 + 0.14 * (np.cos(angle) * x + np.sin(angle) * y) - 0.06 * (x * x + y * y)
    lamp = cv2.resize((light * 255).astype(np.uint8), (width, height))
    lit = cv2.multiply(seen, np.dstack([lamp] * 3) if page.colour else lamp, scale=1 / 255)
    # Phones write 72 dpi, whatever they saw.
    return Page(np.asarray(cv2.GaussianBlur(lit, (0, 0), 0.6)), (72, 72))
