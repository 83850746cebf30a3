"""Reads scans from image and PDF files."""

import struct
import warnings
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image, ImageOps, UnidentifiedImageError

from inkproof.harness.errors import InputError
from inkproof.harness.geometry import POINTS_PER_INCH
from inkproof.harness.page import Page, Pixels

# A4 and the glass around it at 1200 dpi fit in a page, and a hundred sheets at 300 dpi in a file.
MOST_PIXELS_A_PAGE = 160_000_000
MOST_PIXELS_A_FILE = 1_000_000_000
ASSUMED_DPI = 300.0
_FORMATS: tuple[str, ...] = ("PNG", "JPEG", "TIFF", "BMP", "PPM")
# Pixels across a page: 360 dpi on Letter paper.
_FINE_ENOUGH = 3060
_REDUCIBLE = ("L", "LA", "RGB", "RGBA", "CMYK")
_ORIENTATION_TAG = 0x0112
_SIDEWAYS = (5, 6, 7, 8)
# What Pillow's decoders raise on a damaged file.
_DAMAGE = (
    OSError,
    ValueError,
    SyntaxError,
    EOFError,
    TypeError,
    LookupError,
    RuntimeError,
    struct.error,
)


def load_scans(path: Path | str, page: int | None = None, *, reduced: bool = False) -> list[Page]:
    """Every page of a PNG, JPEG, TIFF, HEIC, BMP, PNM or PDF file, as 8-bit grey or RGB.

    With `page`, which counts from 1, the list holds that page alone.
    A file that gives no resolution is taken as 300 dpi. The judge goes by the marks in any case.
    With `reduced`, a grey or colour page far finer than the judge can use is made coarser.
    """
    path = Path(path)
    try:
        with path.open("rb") as file:
            start = file.read(1024)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    if not start:
        raise InputError(f"{path} is empty")
    if start.lstrip().startswith(b"%PDF-"):
        return _pdf_pages(path, page)
    formats = _FORMATS
    if start[4:8] == b"ftyp":
        import pillow_heif

        pillow_heif.register_heif_opener()
        formats = ("HEIF",)
    return _image_pages(path, formats, page, reduced)


def _wanted(path: Path, count: int, page: int | None) -> range:
    if page is None:
        return range(count)
    if not 1 <= page <= count:
        raise InputError(f"{path} has {count} page{'s' * (count != 1)}, so no page {page}")
    return range(page - 1, page)


def _check_size(path: Path, pixels: float, before: list[Page]) -> None:
    if pixels > MOST_PIXELS_A_PAGE:
        raise _too_large(path)
    held = sum(page.pixels.shape[0] * page.pixels.shape[1] for page in before)
    if held + pixels > MOST_PIXELS_A_FILE:
        raise InputError(f"{path} is too long; split it after page {len(before)}")


def _too_large(path: Path) -> InputError:
    return InputError(
        f"{path} has a page of over {MOST_PIXELS_A_PAGE // 10**6} million pixels; scan at 300 dpi"
    )


def _image_pages(
    path: Path, formats: tuple[str, ...], page: int | None, reduced: bool
) -> list[Page]:
    pages: list[Page] = []
    try:
        # Pillow warns of sizes under our own limit, and of odd tags that scanners often write.
        # Given a name and not a file, it maps a TIFF into memory and garbles one that is turned.
        with (
            warnings.catch_warnings(action="ignore"),
            path.open("rb") as file,
            Image.open(file, formats=formats) as image,
        ):
            # The further frames of a phone's JPEG are previews and depth maps.
            count = getattr(image, "n_frames", 1) if image.format == "TIFF" else 1
            for index in _wanted(path, count, page):
                if count > 1:
                    image.seek(index)
                _check_size(path, image.width * image.height, pages)
                pages.append(_page(image, reduced))
    except UnidentifiedImageError:
        raise InputError(
            f"{path} is not a readable PNG, JPEG, TIFF, HEIC, BMP, PNM or PDF"
        ) from None
    except Image.DecompressionBombError:
        raise _too_large(path) from None
    except _DAMAGE as error:
        raise InputError(f"{path} is damaged or cut short: {error}") from None
    return pages


def _page(image: Image.Image, reduced: bool) -> Page:
    across, down = _dpi(image)
    factor = min(image.size) // _FINE_ENOUGH if reduced and image.mode in _REDUCIBLE else 1
    if factor > 1:
        # Before anything else, as each copy of a 1200 dpi scan in colour takes half a gigabyte.
        width = image.width
        image.draft(None, (image.width // factor, image.height // factor))
        drafted = round(width / image.width)
        image.load()
        turn = image.getexif().get(_ORIENTATION_TAG, 1)
        image = image.reduce(rest := max(1, factor // drafted))
        image.getexif()[_ORIENTATION_TAG] = turn
        across, down = across / (drafted * rest), down / (drafted * rest)
    ImageOps.exif_transpose(image, in_place=True)
    return Page(_pixels(image), (across, down))


def _dpi(image: Image.Image) -> tuple[float, float]:
    across, down = (float(value) for value in image.info.get("dpi", (0, 0)))
    if not (across >= 10 and down >= 10 and 1 / 8 <= across / down <= 8):
        return ASSUMED_DPI, ASSUMED_DPI
    # PNG counts dots a metre, which makes 300 dpi 299.9994.
    across, down = round(across, 1), round(down, 1)
    sideways = image.getexif().get(_ORIENTATION_TAG) in _SIDEWAYS
    return (down, across) if sideways else (across, down)


def _pixels(image: Image.Image) -> Pixels:
    if image.mode.startswith("I"):
        return np.asarray(np.asarray(image).clip(0, 65535) >> 8, np.uint8)
    if image.mode == "F":
        levels = np.nan_to_num(np.asarray(image))
        return np.asarray((levels * (255 if levels.max() <= 1 else 1)).clip(0, 255), np.uint8)
    if image.has_transparency_data:
        paper = Image.new("RGBA", image.size, "white")
        image = Image.alpha_composite(paper, image.convert("RGBA"))
    if image.mode in ("1", "L"):
        return np.asarray(image if image.mode == "L" else image.convert("L"))
    rgb = np.asarray(image if image.mode == "RGB" else image.convert("RGB"))
    neutral = all(np.array_equal(rgb[..., 0], rgb[..., other]) for other in (1, 2))
    return rgb[..., 0].copy() if neutral else rgb


def _pdf_pages(path: Path, number: int | None) -> list[Page]:
    import pypdfium2

    pages: list[Page] = []
    try:
        with pypdfium2.PdfDocument(path) as document:
            for index in _wanted(path, len(document), number):
                page = document[index]
                dpi = _pdf_dpi(page)
                scale = dpi / POINTS_PER_INCH
                _check_size(path, page.get_width() * page.get_height() * scale**2, pages)
                # Sizes are rounded up, so an exact scale can add a row and resample the scan.
                bitmap = page.render(scale=scale * (1 - 1e-6))
                pages.append(Page(_pixels(bitmap.to_pil()), (dpi, dpi)))
    except pypdfium2.PdfiumError as error:
        raise InputError(f"{path} is damaged or needs a password: {error}") from None
    return pages


def _pdf_dpi(page: Any) -> float:
    """That of the scan that fills the page, if one does, within what is of use to the judge."""
    import pypdfium2

    for image in page.get_objects(filter=[pypdfium2.raw.FPDF_PAGEOBJ_IMAGE]):
        matrix = image.get_matrix()
        area = abs(matrix.a * matrix.d - matrix.b * matrix.c)
        if area > page.get_width() * page.get_height() / 2:
            width, height = image.get_px_size()
            return float(np.clip(round(POINTS_PER_INCH * (width * height / area) ** 0.5), 1, 600))
    return ASSUMED_DPI
