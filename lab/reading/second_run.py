"""What a PostScript job tells of itself: where it has text, and how else it may be rounded.

The job runs once more for this, so that the asking cannot change the expected page.
"""

from inkproof.harness.geometry import Paper
from inkproof.harness.judge.errors import UnreadableError
from inkproof.harness.judge.ink import ink_map
from inkproof.harness.judge.lettering.lines import Line, reported, reporting
from inkproof.harness.judge.planes import Plane, shrink
from inkproof.harness.judge.register import place
from inkproof.harness.judge.rounding import out_of_phase
from inkproof.harness.printers import PrinterModel, emulate

# For a page that is not looked at.
_COARSE = (72, 72)


def lettering_on_paper(job: bytes, model: PrinterModel, paper: Paper, number: int) -> list[Line]:
    """The text on one page, counted from 0, in points from the paper's corner."""
    if not model.postscript:
        return []
    return reported(emulate(reporting(job), model, paper, _COARSE).messages, number, paper.height)


def lettering_and_twin(
    job: bytes, model: PrinterModel, paper: Paper, number: int
) -> tuple[list[Line], Plane | None]:
    """The text in points from the corner of the page's sheet, and that sheet's twin."""
    if not model.postscript:
        return [], None
    done = emulate(reporting(out_of_phase(job, model.dpi[0])), model, paper)
    if number >= len(done.pages):
        return [], None
    try:
        placed = place(done.pages[number])
        twin = shrink(ink_map(placed).ink, 2)
    except UnreadableError:
        return [], None
    lines = reported(done.messages, number, paper.height)
    return [line.mapped(placed.from_paper) for line in lines], twin
