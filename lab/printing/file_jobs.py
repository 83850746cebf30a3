"""From a file of any kind to a job: a picture, an image, a PDF, or a job that is ready."""

import math
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import BinaryIO

import numpy as np
from PIL import Image

from inkproof.harness.drivers import DriverModel, Setup
from inkproof.harness.errors import InputError
from inkproof.harness.geometry import POINTS_PER_INCH, Box
from inkproof.harness.page import Page
from inkproof.harness.printers import PrinterModel, family_of
from inkproof.harness.printers.ink import page_shape
from inkproof.harness.quickdraw import load_picture
from inkproof.harness.scan.files import MOST_PIXELS_A_FILE, load_scans
from inkproof.lab.pictures.rendering import place_on_page
from inkproof.lab.printing.picture_jobs import check_one_sheet, make_job

Warn = Callable[[str], None]

_BINARY_IMAGE_STARTS = (b"\x89PNG", b"\xff\xd8\xff", b"II*\0", b"MM\0*")
_IMAGE_STARTS = (*_BINARY_IMAGE_STARTS, b"BM", b"P4", b"P5", b"P6")
_SAME_SIZE = 2  # points
_LARGEST_FILE = 256 << 20


def read_job(path: Path) -> bytes:
    with path.open("rb") as file:
        return read_whole(file, str(path))


def read_whole(file: BinaryIO, name: str) -> bytes:
    """A device or a pipe has no size to ask for, and may have no end."""
    data = file.read(_LARGEST_FILE + 1)
    if not data:
        raise InputError(f"{name} is empty")
    if len(data) > _LARGEST_FILE:
        raise InputError(f"{name} is larger than {_LARGEST_FILE >> 20} MiB")
    return data


def check_not_a_document(job: bytes, printer: PrinterModel) -> None:
    """An ImageWriter would make pages of nonsense of one, without complaint."""
    starts = (*_BINARY_IMAGE_STARTS, b"%PDF-", b"%!PS")
    if family_of(printer).prints_any_bytes and job.startswith(starts):
        raise InputError(f"this is an image, a PDF or PostScript, and not a job for {printer.name}")


def job_from_file(
    path: Path, driver: DriverModel, printer: PrinterModel, setup: Setup, warn: Warn
) -> bytes:
    """Goes by the file's content. The driver matters only for a picture."""
    data, family = read_job(path), family_of(printer)
    if data.lstrip(b"\x04\r\n ").startswith(b"%!"):
        if printer.postscript:
            return data
        raise InputError(
            f"{path} is PostScript, which {printer.name} cannot read; make a PDF of it"
        )
    if data[:1024].lstrip().startswith(b"%PDF-"):
        return family.encode(list(_pdf_pages(path, printer, setup, warn)), printer, setup.paper)
    if data.startswith(_IMAGE_STARTS):
        images = load_scans(path)
        _check_length(path, len(images), printer, setup)
        pages = [_image_page(image, printer, setup, warn) for image in images]
        return family.encode(pages, printer, setup.paper)
    try:
        picture = load_picture(path)
    except InputError as error:
        if family.is_job(data, printer, setup.paper):
            return data
        raise InputError(f"{error}; if it is a job for {printer.name}, add --raw") from None
    job = make_job([[place_on_page(picture, driver, setup, warn)]], driver, printer, setup, warn)
    check_one_sheet(job, picture, str(path), printer, setup.paper)
    return job


def _check_length(path: Path, pages: int, printer: PrinterModel, setup: Setup) -> None:
    """However small a page is in the file, it is a whole sheet in memory."""
    pixels = math.prod(page_shape(setup.paper, printer.dpi)) * (3 if setup.colour else 1)
    if pages > (most := MOST_PIXELS_A_FILE // pixels):
        raise InputError(f"{path} is too long; split it after page {most}")


def _place(width: float, height: float, printer: PrinterModel, setup: Setup, warn: Warn) -> Box:
    """A page of the paper's size stays as it is. Anything else goes inside the margins."""
    paper, area = setup.paper, printer.imageable(setup.paper)
    if max(abs(width - paper.width), abs(height - paper.height)) <= _SAME_SIZE:
        return Box(0, 0, width, height)
    scale = min(1, area.width / width, area.height / height)
    if scale < 1:
        warn(f"the {width:.0f} by {height:.0f} pt page is reduced to {scale:.0%} to fit")
    return Box(0, 0, width * scale, height * scale).moved(area.left, area.top)


def _image_page(source: Page, printer: PrinterModel, setup: Setup, warn: Warn) -> Page:
    image = Image.fromarray(source.pixels if setup.colour else source.grey())
    width, height = (n * POINTS_PER_INCH / d for n, d in zip(image.size, source.dpi, strict=True))
    dpi: tuple[float, float] = printer.dpi
    if printer.postscript:
        # It enlarges by itself, which saves sending the extra pixels.
        dpi = min(dpi[0], source.dpi[0]), min(dpi[1], source.dpi[1])
    place = _place(width, height, printer, setup, warn)
    return _on_paper(image, place, dpi, setup, Image.Resampling.BILINEAR)


def _pdf_pages(path: Path, printer: PrinterModel, setup: Setup, warn: Warn) -> Iterator[Page]:
    import pypdfium2

    across, down = printer.dpi
    # Smoothed edges would be halftoned, and come out ragged.
    options = {"no_smoothtext": True, "no_smoothpath": True, "grayscale": not setup.colour}
    # PDFium's pixels are square, so for oblong dots it draws more, and they are picked from.
    fine = across if across == down else 2 * max(across, down)
    try:
        with pypdfium2.PdfDocument(path) as document:
            _check_length(path, len(document), printer, setup)
            for page in document:
                width, height = page.get_size()
                place = _place(width, height, printer, setup, warn)
                # Sizes are rounded up, so an exact scale can add a row.
                scale = fine / POINTS_PER_INCH * place.width / width * (1 - 1e-6)
                image = page.render(scale=scale, **options).to_pil()
                yield _on_paper(image, place, printer.dpi, setup, Image.Resampling.NEAREST)
    except pypdfium2.PdfiumError as error:
        raise InputError(f"{path} is damaged or needs a password: {error}") from None


def _on_paper(
    image: Image.Image, place: Box, dpi: tuple[float, float], setup: Setup, how: Image.Resampling
) -> Page:
    def pixels(x: float, y: float, least: int = 1) -> tuple[int, int]:
        across, down = x * dpi[0] / POINTS_PER_INCH, y * dpi[1] / POINTS_PER_INCH
        return max(least, round(across)), max(least, round(down))

    mode = "L" if image.mode == "L" else "RGB"
    sheet = Image.new(mode, pixels(setup.paper.width, setup.paper.height), "white")
    corner = pixels(place.left, place.top, least=0)
    sheet.paste(image.resize(pixels(place.width, place.height), how), corner)
    return Page(np.asarray(sheet), dpi)
