"""Judges the scan of any page against its original."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Literal

import numpy as np

from inkproof.harness.errors import InputError
from inkproof.harness.geometry import PAPERS, POINTS_PER_INCH, Box, Paper
from inkproof.harness.judge.align import Alignment, UnreadableError, align
from inkproof.harness.judge.compare import Difference, Kind, compare, compare_each
from inkproof.harness.judge.cores import both
from inkproof.harness.judge.doubts import NO_WEDGE, WEIGHT, doubt, spoilt, tone_curve_explains
from inkproof.harness.judge.lettering.lines import Line
from inkproof.harness.judge.locate import Matrix, project
from inkproof.harness.judge.marks import TITLE
from inkproof.harness.judge.notes import notes_on
from inkproof.harness.judge.overlay import difference_image
from inkproof.harness.judge.register import Registration, place
from inkproof.harness.judge.unmarked import Sought, align_unmarked, prepare
from inkproof.harness.page import Page
from inkproof.harness.scan.files import ASSUMED_DPI, load_scans

Verdict = Literal["match", "differs", "inconclusive"]
AlignedBy = Literal["marks", "content"]

# In inches: a little over A3, and more than any of these printers takes.
_LONGEST_PAGE = 18
_FINEST_DPI = 1300
_USUAL_DPI = (100, 150, 200, 300, 360, 400, 600, 1200)
_THINNED = (Kind.NARROWER, Kind.LIGHTER)
_TONES = (Kind.DARKER, Kind.LIGHTER)
_CRUMB = 3  # points
_POSTSCRIPT_PRINTER = "laserwriter-select-360"


@dataclass(frozen=True, eq=False)
class Comparison:
    """`regions` are in points from the original's top left corner.

    `reason` says what the scan could not show, and what to do about it. `notes` tell what
    was put down to the printer, the paper or the scanner.
    """

    verdict: Verdict
    reason: str | None = None
    regions: list[Difference] = field(default_factory=list)
    aligned_by: AlignedBy | None = None
    alignment: Alignment | None = None
    notes: list[str] = field(default_factory=list)
    _differences: list[Difference] = field(default_factory=list, repr=False)

    def picture(self) -> Page | None:
        """The two pages in one, with each difference framed, if they could be aligned."""
        return difference_image(self.alignment, self._differences) if self.alignment else None


def compare_files(
    original: Path, scan: Path, pages: tuple[int, int], paper: Paper, dpi: float | None = None
) -> Comparison:
    """`pages` count from 1. `dpi` overrules that of an original which is an image."""
    with original.open("rb") as file:
        start = file.read(1024).lstrip(b"\x04 \t\r\n")

    def load_original() -> tuple[Page, Sequence[Line], Registration | Sought | None]:
        if start.startswith(b"%!"):
            page, lettering = _postscript_page(original, pages[0], paper)
        else:
            page, lettering = load_scans(original, pages[0])[0], ()
        if dpi and is_image:
            page = Page(page.pixels, (dpi, dpi))
        return page, lettering, _prepared(page) if _is_likely(page) else None

    is_image = not start.startswith((b"%!", b"%PDF-"))
    (page, lettering, prepared), (scanned,) = both(
        load_original, lambda: load_scans(scan, pages[1], reduced=True)
    )
    if is_image and not (dpi or _is_likely(page)):
        page = _at_a_likely_size(page, scanned, paper)
    if _inches(page) > _LONGEST_PAGE:
        raise InputError(
            f"{original} is {_inches(page):.0f} inches long at {page.dpi[0]:g} dpi, and a page may "
            f"be {_LONGEST_PAGE}; if it is an image, give its true resolution with --dpi"
        )
    return _compared(page, scanned, lettering, prepared or _prepared(page))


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


def compare_pages(original: Page, scan: Page, lettering: Sequence[Line] = ()) -> Comparison:
    """Goes by the marks if the original is one of our sheets, and otherwise by the content.

    `lettering` is the original's text that is left to a printer's own fonts.
    """
    return _compared(original, scan, lettering, _prepared(original))


def _prepared(original: Page) -> Registration | Sought:
    try:
        return place(original, fills=True)
    except UnreadableError:
        return prepare(original)


def _compared(
    original: Page, scan: Page, lettering: Sequence[Line], placed: Registration | Sought
) -> Comparison:
    if isinstance(placed, Sought):
        return _by_content(original, scan, lettering, placed)
    to_points = np.diag([*np.divide(POINTS_PER_INCH, placed.page.dpi), 1]) @ placed.to_pixels
    try:
        alignment = align(placed, scan, [one.mapped(np.linalg.inv(to_points)) for one in lettering])
    except UnreadableError:
        return _by_content(original, scan, lettering, prepare(original))
    found = [one for part in compare_each(alignment, [TITLE, alignment.content]) for one in part]
    comparison = _weighed(alignment, found, "marks")
    regions = [replace(one, box=_mapped(one.box, to_points)) for one in comparison.regions]
    return replace(comparison, regions=regions)


def _by_content(
    original: Page, scan: Page, lettering: Sequence[Line], sought: Sought
) -> Comparison:
    try:
        alignment = align_unmarked(original, scan, lettering, sought)
    except UnreadableError as error:
        return _mirrored(original, scan) or Comparison("inconclusive", str(error))
    return _weighed(alignment, compare(alignment), "content")


def _weighed(alignment: Alignment, found: list[Difference], aligned_by: AlignedBy) -> Comparison:
    found = [one for one in found if not alignment.scanned.shaded(one.box)]
    reason = doubt(alignment)
    if alignment.thresholded and any(one.kind in _THINNED for one in found):
        # A threshold thins strokes, and one that adapts to the light hollows broad ones.
        found, reason = [one for one in found if one.kind not in _THINNED], reason or WEIGHT
    if alignment.thresholded or not alignment.flat:
        # A threshold, or a lens out of focus, leaves crumbs along the edges of letters.
        found = [one for one in found if one.kind is not Kind.WIDER or _size(one.box) > _CRUMB]
    verdict = _verdict(alignment, found, reason)
    if all(one.kind in _TONES for one in found) and tone_curve_explains(
        alignment, alignment.content, found
    ):
        verdict, reason = "inconclusive", reason or NO_WEDGE
    return Comparison(verdict, reason, found, aligned_by, alignment, notes_on(alignment), found)


def _size(box: Box) -> float:
    return max(box.width, box.height)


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


def _postscript_page(path: Path, number: int, paper: Paper) -> tuple[Page, Sequence[Line]]:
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
