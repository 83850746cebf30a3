"""Judges the scan of any page against its original."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Literal

import numpy as np

from inkproof.harness.errors import InputError
from inkproof.harness.geometry import POINTS_PER_INCH, Box, Paper
from inkproof.harness.judge.align import Alignment, UnreadableError, align
from inkproof.harness.judge.compare import Difference, Kind, compare
from inkproof.harness.judge.doubts import doubt, spoilt
from inkproof.harness.judge.locate import Matrix, locate, project
from inkproof.harness.judge.marks import TITLE
from inkproof.harness.judge.overlay import difference_image
from inkproof.harness.judge.unmarked import align_unmarked
from inkproof.harness.page import Page
from inkproof.harness.scan.files import ASSUMED_DPI, load_scans

Verdict = Literal["match", "differs", "inconclusive"]

# In inches: a little over A3, and more than any of these printers takes.
_LONGEST_PAGE = 18
_POSTSCRIPT_PRINTER = "laserwriter-select-360"


@dataclass(frozen=True, eq=False)
class Comparison:
    """`regions` are in points from the original's top left corner.

    `reason` says what the scan could not show, and what to do about it.
    """

    verdict: Verdict
    reason: str | None = None
    regions: list[Difference] = field(default_factory=list)
    aligned_by: Literal["marks", "content"] | None = None
    alignment: Alignment | None = None
    _differences: list[Difference] = field(default_factory=list, repr=False)

    def picture(self) -> Page | None:
        """The two pages in one, with each difference framed, if they could be aligned."""
        return difference_image(self.alignment, self._differences) if self.alignment else None


def load_original(path: Path, number: int, paper: Paper, dpi: float | None = None) -> Page:
    """One page of an image, PDF or PostScript file. `dpi` overrules an image's own."""
    with path.open("rb") as file:
        start = file.read(1024).lstrip(b"\x04 \t\r\n")
    if start.startswith(b"%!"):
        return _postscript_page(path, number, paper)
    (page,) = load_scans(path, number)
    if dpi and not start.startswith(b"%PDF-"):
        page = Page(page.pixels, (dpi, dpi))
    elif _inches(page) > _LONGEST_PAGE and page.dpi[0] in (72, 96):
        # What many programs write when they know no better.
        page = Page(page.pixels, (ASSUMED_DPI, ASSUMED_DPI))
    if _inches(page) > _LONGEST_PAGE:
        raise InputError(
            f"{path} is {_inches(page):.0f} inches long at {page.dpi[0]:g} dpi, and a page may be "
            f"{_LONGEST_PAGE}; if it is an image, give its true resolution with --dpi"
        )
    return page


def compare_pages(original: Page, scan: Page) -> Comparison:
    """Goes by the marks if the original is one of our sheets, and otherwise by the content."""
    try:
        to_pixels = locate(original.grey(), original.dpi).to_pixels
        alignment = align(original, scan)
    except UnreadableError:
        return _by_content(original, scan)
    to_points = np.diag([*np.divide(POINTS_PER_INCH, original.dpi), 1]) @ to_pixels
    found = compare(alignment, TITLE) + compare(alignment)
    regions = [replace(one, box=_mapped(one.box, to_points)) for one in found]
    reason = doubt(alignment)
    return Comparison(
        _verdict(alignment, found, reason), reason, regions, "marks", alignment, found
    )


def _by_content(original: Page, scan: Page) -> Comparison:
    try:
        alignment = align_unmarked(original, scan)
    except UnreadableError as error:
        return _mirrored(original, scan) or Comparison("inconclusive", str(error))
    found, reason = compare(alignment), doubt(alignment)
    return Comparison(
        _verdict(alignment, found, reason), reason, found, "content", alignment, found
    )


def _mirrored(original: Page, scan: Page) -> Comparison | None:
    try:
        alignment = align_unmarked(original, Page(scan.pixels[:, ::-1].copy(), scan.dpi))
    except UnreadableError:
        return None
    whole = [Difference(alignment.content, Kind.CHANGED)]
    return Comparison("differs", "the whole page is a mirror image", whole, "content")


def _verdict(alignment: Alignment, found: list[Difference], reason: str | None) -> Verdict:
    if found and not spoilt(alignment):
        return "differs"
    return "inconclusive" if reason else "match"


def _mapped(box: Box, to_points: Matrix) -> Box:
    corners = project(to_points, np.array([box[:2], box[2:]], np.float64))
    return Box(*corners.min(axis=0).tolist(), *corners.max(axis=0).tolist())


def _inches(page: Page) -> float:
    return float(np.divide(page.pixels.shape[1::-1], page.dpi).max())


def _postscript_page(path: Path, number: int, paper: Paper) -> Page:
    from inkproof.harness.printers import emulate, printer_model
    from inkproof.lab.printing.file_jobs import read_job

    model = printer_model(_POSTSCRIPT_PRINTER)
    emulation = emulate(read_job(path), model, paper, (ASSUMED_DPI, ASSUMED_DPI))
    count = len(emulation.pages)
    if number <= count:
        return emulation.pages[number - 1]
    if emulation.error:
        raise InputError(f"{path} fails before page {number}: {emulation.error}")
    raise InputError(f"{path} has {count} page{'s' * (count != 1)}, so no page {number}")
