"""Glyph shapes, from the URW versions of the 35 LaserWriter fonts that Ghostscript brings."""

import math
import os
from functools import cache, lru_cache
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from inkproof.harness.drivers import fonts
from inkproof.harness.drivers.raster.masks import Mask
from inkproof.harness.errors import BenchError
from inkproof.harness.quickdraw.values import Rect

Linear = tuple[float, float, float, float]

_PREFIXES = ("/usr", "/usr/local", "/opt/homebrew", "/opt/local")
_FOLDERS = (
    "share/fonts/type1/urw-base35",
    "share/fonts/urw-base35",
    "share/ghostscript/Resource/Font",
    "share/ghostscript/*/Resource/Font",
)
_FILE_STEMS = {
    "AvantGarde": "URWGothic",
    "Bookman": "URWBookman",
    "Courier": "NimbusMonoPS",
    "Helvetica": "NimbusSans",
    "Helvetica-Narrow": "NimbusSansNarrow",
    "NewCenturySchlbk": "C059",
    "Palatino": "P052",
    "Symbol": "StandardSymbolsPS",
    "Times": "NimbusRoman",
    "ZapfChancery": "Z003",
    "ZapfDingbats": "D050000L",
}
_FILE_ENDINGS = {
    "NimbusRoman-Roman": "NimbusRoman-Regular",
    "C059-BoldItalic": "C059-BdIta",
    "NimbusSans": "NimbusSans-Regular",
    "NimbusSansNarrow": "NimbusSansNarrow-Regular",
    "NimbusMonoPS": "NimbusMonoPS-Regular",
}
_MASTER_SIZES = (64, 256, 1024)
_SAMPLES = 3  # each way, within a device pixel
_INKED = 100  # of 255: a little under half, so that thin stems do not drop out
_MOST_SAMPLED = 300  # pixels to the em, above which sampling finer shows nothing


def glyph(font: str, code: int, linear: Linear, window: Rect) -> Mask:
    """A glyph about its origin. `linear` takes an em, with y down, to device pixels."""
    em = max(math.hypot(*linear[:2]), math.hypot(*linear[2:]))
    if em <= _MOST_SAMPLED:
        return _small_glyph(font, code, linear, em)
    return _draw(font, code, linear, em, window)


@lru_cache(maxsize=4096)
def _small_glyph(font: str, code: int, linear: Linear, em: float) -> Mask:
    return _draw(font, code, linear, em, Rect(-(2**20), -(2**20), 2**20, 2**20))


def _draw(font: str, code: int, linear: Linear, em: float, window: Rect) -> Mask:
    size = next((size for size in _MASTER_SIZES if size >= 2 * em), _MASTER_SIZES[-1])
    master, left, top = _master(font, code, size)
    forward = np.array(linear).reshape(2, 2).T / size
    corners = forward @ np.array(
        [[left, left + master.width] * 2, [top] * 2 + [top + master.height] * 2]
    )
    x0, y0 = np.maximum(np.floor(corners.min(axis=1)), window[:2]).astype(int).tolist()
    x1, y1 = np.minimum(np.ceil(corners.max(axis=1)), window[2:]).astype(int).tolist()
    if x1 <= x0 or y1 <= y0 or not np.linalg.det(forward):
        return Mask(Rect(0, 0, 0, 0))
    samples = _SAMPLES if em <= _MOST_SAMPLED else 1
    back = np.linalg.inv(forward)
    shift = back @ (x0, y0) - (left, top)
    sampled = master.transform(
        ((x1 - x0) * samples, (y1 - y0) * samples),
        Image.Transform.AFFINE,
        (*back[0] / samples, shift[0], *back[1] / samples, shift[1]),
        Image.Resampling.BILINEAR,
    )
    return Mask(Rect(x0, y0, x1, y1), np.asarray(sampled.reduce(samples)) >= _INKED)


@lru_cache(maxsize=512)
def _master(font: str, code: int, size: int) -> tuple[Image.Image, int, int]:
    character = chr(code) if font in fonts.OWN_ENCODING else bytes([code]).decode("mac_roman")
    character = character.replace("€", "¤")  # the code had the currency sign until 1998
    face = _face(font, size)
    left, top, right, bottom = map(int, face.getbbox(character, anchor="ls"))
    image = Image.new("L", (right - left + 2, bottom - top + 2))
    if fonts.widths(font)[code]:
        ImageDraw.Draw(image).text((1 - left, 1 - top), character, 255, face, anchor="ls")
    return image, left - 1, top - 1


@cache
def _face(font: str, size: int) -> ImageFont.FreeTypeFont:
    encoding = "ADBC" if font in fonts.OWN_ENCODING else ""  # FreeType's name for a font's own
    return ImageFont.truetype(
        font_file(font), size, encoding=encoding, layout_engine=ImageFont.Layout.BASIC
    )


@cache
def font_file(font: str) -> Path:
    family = max((name for name in _FILE_STEMS if font.startswith(name)), key=len)
    stem = _FILE_STEMS[family] + font.removeprefix(family)
    if family in ("Helvetica", "Courier"):
        stem = stem.replace("Oblique", "Italic")
    stem = _FILE_ENDINGS.get(stem, stem)
    named = os.environ.get("INKPROOF_FONTS")
    usual = (found for top in _PREFIXES for folder in _FOLDERS for found in Path(top).glob(folder))
    for folder in [Path(named)] if named else usual:
        for path in (folder / f"{stem}.t1", folder / stem):
            if path.is_file():
                return path
    raise BenchError(
        f"the font {stem} is missing. Install fonts-urw-base35 (macOS: brew install ghostscript), "
        "or set INKPROOF_FONTS to the folder of Ghostscript's fonts"
    )
