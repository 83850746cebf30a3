"""A drawing fault on a virtual printer's paper, to show that a bench's tests can fail."""

from collections.abc import Collection

import numpy as np

from inkproof.harness.geometry import POINTS_PER_INCH
from inkproof.harness.judge.locate import locate, project
from inkproof.harness.page import Page
from inkproof.lab.records.format import Sheet

# In points. The slip is within a cell's margin, so that the neighbours stay as they were.
_SLIP = 3
_LABEL = 20


def misdrawn(paper: Page, sheet: Sheet, probes: Collection[str]) -> Page:
    """The paper with these probes' drawings slipped down and to the right."""
    boxes = [result.box for result in sheet.results if result.probe in probes]
    if not boxes:
        return paper
    to_pixels = locate(paper.grey(), paper.dpi).to_pixels
    across, down = (round(_SLIP * dpi / POINTS_PER_INCH) for dpi in paper.dpi)
    pixels = paper.pixels.copy()
    for left, top, right, bottom in boxes:
        corners = project(to_pixels, np.array([(left, top + _LABEL), (right, bottom)]))
        (x0, y0), (x1, y1) = corners.round().astype(int)
        pixels[y0:y1, x0:x1] = 255
        pixels[y0 + down : y1, x0 + across : x1] = paper.pixels[y0 : y1 - down, x0 : x1 - across]
    return Page(pixels, paper.dpi)
