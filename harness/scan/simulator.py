"""Turns an emulator's page into what a scanner might make of it on paper."""

from dataclasses import dataclass

import cv2
import numpy as np
from numpy.typing import NDArray

from inkproof.harness.errors import InputError
from inkproof.harness.geometry import POINTS_PER_INCH
from inkproof.harness.judge.planes import grown
from inkproof.harness.page import Page, Pixels

_Plane = NDArray[np.float32]
_DPI_RANGE = (50, 1200)
_GRAIN_TILE = 509


@dataclass(frozen=True)
class ScanSettings:
    """How bad a scan may be. The seed picks each flaw's strength up to its limit here.

    Lengths are in points.
    """

    skew: float = 1.5
    """Degrees, either way."""
    offset: float = 6.0
    scale: float = 0.01
    """A fraction either way, picked separately across and down."""
    wobble: float = 0.5
    """How far uneven feed moves a row. The lens bows the columns by half as much."""
    spread: tuple[float, float] = (0.0, 0.1)
    """The range of growth at each edge of ink."""
    fading: float = 0.15
    """The part of its darkness that ink may lose, more at one end of the page, and in mottle."""
    dust: int = 30
    """Specks up to 1.2 points across, on the paper and in the ink."""
    blur: float = 0.16
    tint: float = 0.08
    """How much darker than white the paper may be. The light is uneven by half as much."""
    noise: float = 4.0
    """A standard deviation, in levels of 255."""
    jpeg_quality: int | None = 80
    quarter_turns: int | None = None
    """Anticlockwise; None lets the seed choose."""
    black_lid: bool = False
    drag: float = 0.0
    """How far one side of the paper falls behind the other on its way through a feeder."""
    sharpening: float = 0.0
    """The strength of the scanner's unsharp mask, which darkens thin strokes and rims."""
    whitening: float = 0.0
    """The part of the range, below white, that the scanner's software turns to white."""


TYPICAL = ScanSettings()
GENTLE = ScanSettings(0.3, 2, 0.002, 0.1, (0, 0.02), 0.03, 0, 0.1, 0.02, 1, None)
WORN = ScanSettings(2.5, 8, 0.02, 1.0, (0.05, 0.25), 0.45, 120, 0.24, 0.15, 8, 60)
# A document feeder with its software's clean-up on, as the public scans of real paper show it.
OFFICE = ScanSettings(spread=(0.03, 0.15), drag=1.0, sharpening=0.8, whitening=0.16)


def simulate_scan(
    page: Page, seed: int, *, dpi: float = 300, settings: ScanSettings = TYPICAL
) -> Page:
    """The same page, seed and settings give the same scan. It has colour if the page has."""
    if not _DPI_RANGE[0] <= dpi <= _DPI_RANGE[1]:
        raise InputError(f"a scan is simulated at {_DPI_RANGE[0]} to {_DPI_RANGE[1]} dpi")
    rng = np.random.default_rng(seed % 2**64)
    per_point = dpi / POINTS_PER_INCH
    # Ink spreads on the paper, so the printer's finest dots feel it though the scanner blurs them.
    fine = max(dpi, *page.dpi)
    pixels = grown(_resampled(page, fine), -rng.uniform(*settings.spread) * fine / POINTS_PER_INCH)
    pixels = _resampled(Page(pixels, (fine, fine)), dpi)
    pixels = _faded(pixels, settings.fading, per_point, rng)
    _scatter_dust(pixels, settings.dust, per_point, rng)
    pixels = _fed(_lit(pixels, settings.tint, rng), settings, per_point, rng)
    pixels = _sensed(pixels, settings, per_point, rng)
    pixels = _cleaned_up(pixels, settings, per_point, rng)
    turns = int(rng.integers(4)) if settings.quarter_turns is None else settings.quarter_turns
    pixels = np.ascontiguousarray(np.rot90(pixels, turns))
    if settings.jpeg_quality is not None:
        pixels = _through_jpeg(pixels, settings.jpeg_quality)
    return Page(pixels, (dpi, dpi))


def _up_to(limit: float, rng: np.random.Generator) -> float:
    return limit * rng.uniform(0.4, 1)


def _resampled(page: Page, dpi: float) -> Pixels:
    """One axis at a time, as OpenCV averages areas truly only when nothing grows."""
    rows, columns = page.pixels.shape[:2]
    across = max(1, round(columns * dpi / page.dpi[0]))
    down = max(1, round(rows * dpi / page.dpi[1]))
    pixels = page.pixels
    for size in ((across, rows), (across, down)):
        grows = size[0] * size[1] > pixels.shape[0] * pixels.shape[1]
        method = cv2.INTER_LINEAR if grows else cv2.INTER_AREA
        pixels = np.asarray(cv2.resize(pixels, size, interpolation=method))
    return pixels


def _stretched(levels: _Plane, like: Pixels) -> Pixels:
    """A few levels from 0 to 1, as smooth pixels of the same shape as `like`."""
    small = np.clip(levels * 255 + 0.5, 0, 255).astype(np.uint8)
    if like.ndim > small.ndim:
        small = np.dstack([small] * 3)
    return np.asarray(cv2.resize(small, (like.shape[1], like.shape[0])))


def _faded(pixels: Pixels, limit: float, per_point: float, rng: np.random.Generator) -> Pixels:
    """A ribbon tires down the page, leaves a band at each head pass, and shows its weave."""
    loss = _up_to(limit, rng)
    rows, columns = (max(1, round(side / per_point)) for side in pixels.shape[:2])
    down = np.arange(rows, dtype=np.float32)[:, None]
    tiring = 0.7 + 0.3 * down / rows + 0.06 * np.sin(down * 2 * np.pi / 8)
    weave = 0.12 * rng.standard_normal((rows, columns), np.float32)
    density = _stretched((1 - loss * (tiring + weave)).astype(np.float32), pixels)
    return ~np.asarray(cv2.multiply(~pixels, density, scale=1 / 255), np.uint8)


def _scatter_dust(pixels: Pixels, most: int, per_point: float, rng: np.random.Generator) -> None:
    for _ in range(round(_up_to(most, rng))):
        centre = int(rng.integers(pixels.shape[1])), int(rng.integers(pixels.shape[0]))
        # Most real specks are a pixel or two. The radii are in sixteenths of a pixel.
        long, short = (int(16 * per_point * (0.08 + 0.4 * r**2)) for r in rng.random(2))
        level = 255 if rng.random() < 0.25 else int(rng.integers(0, 140))
        at, angle = (16 * centre[0], 16 * centre[1]), rng.uniform(0, 180)
        cv2.ellipse(pixels, at, (long, short), angle, 0, 360, (level,) * 3, -1, cv2.LINE_8, 4)


def _lit(pixels: Pixels, tint: float, rng: np.random.Generator) -> Pixels:
    """Paper is not white, ink is not black, and the lamp is not even."""
    x, y = np.meshgrid(np.linspace(-1, 1, 64), np.linspace(-1, 1, 64))
    shade = _up_to(tint, rng)
    light = 1 - shade - shade / 4 * (x * x + rng.uniform(-1, 1) * y)
    if pixels.ndim == 3:
        light = light[..., None] * (1 - shade * np.array([0, 0.15, 0.6]))
    black = rng.uniform(0.04, 0.14)
    lifted = cv2.convertScaleAbs(pixels, alpha=1 - black, beta=255 * black)
    lamp = _stretched(light.astype(np.float32), pixels)
    return np.asarray(cv2.multiply(lifted, lamp, scale=1 / 255))


def _wave(along: _Plane, periods: tuple[float, float], rng: np.random.Generator) -> _Plane:
    phase = along * (2 * np.pi / rng.uniform(*periods)) + rng.uniform(0, 2 * np.pi)
    return np.sin(phase, dtype=np.float32)


def _fed(
    pixels: Pixels, settings: ScanSettings, per_point: float, rng: np.random.Generator
) -> Pixels:
    """Skew, scale and offset, with the wobble of two rollers and the bow of a lens."""
    rows, columns = pixels.shape[:2]
    # The glass is larger than the paper, since some drivers print 10 points from its edge.
    swing = np.sin(np.radians(settings.skew))
    slid = (settings.offset + settings.wobble) * per_point
    x, y = (
        np.arange(-margin, side + margin, dtype=np.float32) - side / 2
        for side, other in ((columns, rows), (rows, columns))
        for margin in [round(slid + (swing * other + settings.scale * side) / 2)]
    )
    wobble = _up_to(settings.wobble, rng) * per_point
    down = y / per_point
    slip = wobble * (0.7 * _wave(down, (250, 600), rng) + 0.3 * _wave(down, (90, 200), rng))
    drift = 0.4 * wobble * _wave(down, (300, 900), rng)
    bow = 0.5 * wobble * _wave(x / per_point, (600, 1200), rng)
    angle = np.radians(rng.uniform(-settings.skew, settings.skew))
    cos, sin = float(np.cos(angle)), float(np.sin(angle))
    wide, tall = (1 + rng.uniform(-settings.scale, settings.scale, 2)).tolist()
    dx, dy = (rng.uniform(-settings.offset, settings.offset, 2) * per_point).tolist()
    from_x = (x * wide * cos + bow + columns / 2 + dx) + (y * sin + drift)[:, None]
    from_y = (-x * sin + rows / 2 + dy) + (y * tall * cos + slip)[:, None]
    if settings.drag:
        lag = _up_to(settings.drag, rng) * per_point * _wave(down, (900, 2000), rng)
        from_y += lag[:, None] * (x / columns)
    lid = (12 if settings.black_lid else 250,) * 3
    return np.asarray(cv2.remap(pixels, from_x, from_y, cv2.INTER_LINEAR, borderValue=lid))


def _sensed(
    pixels: Pixels, settings: ScanSettings, per_point: float, rng: np.random.Generator
) -> Pixels:
    """Optics mix light and not levels, so blur makes thin lines paler than their width implies."""
    gamma = rng.uniform(1.0, 1.8)
    sigma = max(0.1, _up_to(settings.blur, rng) * per_point)
    noise = _up_to(settings.noise, rng)
    to_light = (np.linspace(0, 1, 256) ** gamma * 65535).round().astype(np.uint16)
    to_level = (np.linspace(0, 1, 65536) ** (1 / gamma) * 255).round().astype(np.uint8)
    rows, columns = pixels.shape[:2]
    channels = []
    for channel in cv2.split(pixels):
        light = cv2.GaussianBlur(cv2.LUT(channel, to_light), (0, 0), sigma)
        tile = rng.normal(0, noise, (_GRAIN_TILE, _GRAIN_TILE)).round().astype(np.int8)
        grain = np.tile(tile, (rows // _GRAIN_TILE + 1, columns // _GRAIN_TILE + 1))
        levels = to_level[np.asarray(light, np.uint16)]
        channels.append(cv2.add(levels, grain[:rows, :columns], dtype=cv2.CV_8U))
    return np.asarray(cv2.merge(channels))


def _cleaned_up(
    pixels: Pixels, settings: ScanSettings, per_point: float, rng: np.random.Generator
) -> Pixels:
    if settings.sharpening:
        strength = _up_to(settings.sharpening, rng)
        soft = cv2.GaussianBlur(pixels, (0, 0), 0.35 * per_point)
        pixels = np.asarray(cv2.addWeighted(pixels, 1 + strength, soft, -strength, 0))
    if settings.whitening:
        gain = 1 / (1 - _up_to(settings.whitening, rng))
        pixels = np.asarray(cv2.convertScaleAbs(pixels, alpha=gain))
    return pixels


def _through_jpeg(pixels: Pixels, quality: int) -> Pixels:
    # OpenCV takes blue first, and JPEG keeps less of blue than of red.
    ordered = cv2.cvtColor(pixels, cv2.COLOR_RGB2BGR) if pixels.ndim == 3 else pixels
    _, packed = cv2.imencode(".jpg", ordered, [cv2.IMWRITE_JPEG_QUALITY, quality])
    unpacked = np.asarray(cv2.imdecode(packed, cv2.IMREAD_UNCHANGED))
    return np.asarray(cv2.cvtColor(unpacked, cv2.COLOR_BGR2RGB)) if pixels.ndim == 3 else unpacked
