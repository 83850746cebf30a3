"""Where a job leaves its text to the printer's own fonts."""

import numpy as np

from inkproof.harness.geometry import POINTS_PER_INCH, Paper
from inkproof.harness.judge.errors import UnreadableError
from inkproof.harness.judge.lettering.lines import Line, reported, reporting
from inkproof.harness.judge.locate import locate
from inkproof.harness.page import Page
from inkproof.harness.printers import PrinterModel, emulate

# Enough to find a sheet's marks by.
_DPI = (100, 100)


def lettering_on_paper(job: bytes, model: PrinterModel, paper: Paper, number: int) -> list[Line]:
    """The text on one page, counted from 0, in points from the paper's corner."""
    return _asked(job, model, paper, number)[0]


def lettering_on_sheet(job: bytes, model: PrinterModel, paper: Paper, number: int) -> list[Line]:
    """The same, in points from the corner of the sheet on that page."""
    lines, page = _asked(job, model, paper, number)
    if page is None:
        return []
    try:
        to_pixels = locate(page.grey(), page.dpi).to_pixels
    except UnreadableError:
        return []
    to_sheet = np.linalg.inv(np.diag([*np.divide(POINTS_PER_INCH, page.dpi), 1]) @ to_pixels)
    return [line.mapped(to_sheet) for line in lines]


def _asked(
    job: bytes, model: PrinterModel, paper: Paper, number: int
) -> tuple[list[Line], Page | None]:
    """The job runs once more for this, so that the asking cannot change the expected page."""
    if not model.postscript:
        return [], None
    done = emulate(reporting(job), model, paper, _DPI)
    if number >= len(done.pages):
        return [], None
    return reported(done.messages, number, paper.height), done.pages[number]
