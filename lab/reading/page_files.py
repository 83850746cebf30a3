"""Reads an original and its scan from the files that a user names, and compares them."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from inkproof.harness.errors import InputError
from inkproof.harness.geometry import PAPERS, POINTS_PER_INCH, Paper
from inkproof.harness.page import Page
from inkproof.harness.scan.files import ASSUMED_DPI, load_scans

if TYPE_CHECKING:
    from inkproof.harness.judge.lettering.lines import Line
    from inkproof.lab.reading.any_page import Comparison

# In inches: a little over A3, and more than any of these printers takes.
_LONGEST_PAGE = 18
_FINEST_DPI = 1300
_USUAL_DPI = (100, 150, 200, 300, 360, 400, 600, 1200)
_POSTSCRIPT_PRINTER = "laserwriter-select-360"


def compare_files(
    original: Path, scan: Path, pages: tuple[int, int], paper: Paper, dpi: float | None = None
) -> "Comparison":
    """`pages` count from 1. `dpi` overrules that of an original which is an image."""
    with original.open("rb") as file:
        start = file.read(1024).lstrip(b"\x04 \t\r\n")
    is_image = not start.startswith((b"%!", b"%PDF-"))

    def load_original() -> tuple[Page, Sequence["Line"]]:
        if start.startswith(b"%!"):
            return _postscript_page(original, pages[0], paper)
        (page,) = load_scans(original, pages[0])
        return Page(page.pixels, (dpi, dpi)) if dpi and is_image else page, ()

    # The files are decoded while the judge loads, and the scan while the original is prepared.
    with ThreadPoolExecutor(2) as pool:
        first = pool.submit(load_original)
        second = pool.submit(load_scans, scan, pages[1], reduced=True)
        from inkproof.lab.reading.any_page import compare_pages, prepared

        page, lettering = first.result()
        ready = prepared(page) if _is_likely(page) else None
        (scanned,) = second.result()
    if is_image and not (dpi or _is_likely(page)):
        page = _at_a_likely_size(page, scanned, paper)
    if _inches(page) > _LONGEST_PAGE:
        raise InputError(
            f"{original} is {_inches(page):.0f} inches long at {page.dpi[0]:g} dpi, and a page may "
            f"be {_LONGEST_PAGE}; if it is an image, give its true resolution with --dpi"
        )
    return compare_pages(page, scanned, lettering, ready)


def _is_likely(page: Page) -> bool:
    return _inches(page) <= _LONGEST_PAGE and max(page.dpi) <= _FINEST_DPI


def _at_a_likely_size(image: Page, scan: Page, paper: Paper) -> Page:
    """An image that states a size which no page has is given that of a paper, or of the scan."""
    inches = _inches(image)
    scanned = _inches(scan) if _inches(scan) <= _LONGEST_PAGE else paper.height / POINTS_PER_INCH
    usual = [
        (abs(known.height / POINTS_PER_INCH - scanned), dpi)
        for known in PAPERS.values()
        for dpi in _USUAL_DPI
        if np.allclose(
            sorted(image.pixels.shape[:2]), np.multiply(known[1:], dpi / POINTS_PER_INCH), rtol=0.01
        )
    ]
    across = min(usual)[1] if usual else image.dpi[0] * inches / scanned
    return Page(image.pixels, (across, across * image.dpi[1] / image.dpi[0]))


def _inches(page: Page) -> float:
    return float(np.divide(page.pixels.shape[1::-1], page.dpi).max())


def _postscript_page(path: Path, number: int, paper: Paper) -> tuple[Page, Sequence["Line"]]:
    from inkproof.harness.printers import emulate, printer_model
    from inkproof.lab.printing.file_jobs import read_job
    from inkproof.lab.reading.second_run import lettering_on_paper

    model = printer_model(_POSTSCRIPT_PRINTER)
    job = read_job(path)
    emulation = emulate(job, model, paper, (ASSUMED_DPI, ASSUMED_DPI))
    count = len(emulation.pages)
    if number <= count:
        return emulation.pages[number - 1], lettering_on_paper(job, model, paper, number - 1)
    if emulation.error:
        raise InputError(f"{path} fails before page {number}: {emulation.error}")
    raise InputError(f"{path} has {count} page{'s' * (count != 1)}, so no page {number}")
