"""Prints a printer's own probes, and reads them straight off the emulator's page."""

from functools import cache

import cv2
import numpy as np

from inkproof.fixtures.printers.catalogue import PRINTER_PROBES
from inkproof.fixtures.printers.probe import Printer
from inkproof.fixtures.printers.sheets import pack
from inkproof.harness.drivers import driver_model
from inkproof.harness.geometry import LETTER
from inkproof.harness.judge.align import align
from inkproof.harness.judge.calibrate import edge_spread
from inkproof.harness.judge.compare import compare
from inkproof.harness.judge.ink import InkMap
from inkproof.harness.judge.marks import CONTENT, SHEET
from inkproof.harness.judge.planes import window
from inkproof.harness.page import Page
from inkproof.harness.printers import printer_model
from inkproof.lab.runs.verdicts import judge_probe

PER_POINT = 4


def printer_named(name, paper=LETTER):
    model = printer_model(name)
    return Printer(model, paper, model.colour)


def probes_of(printer):
    own = (probe for probe in PRINTER_PROBES if probe.family == printer.model.family)
    return [probe for probe in own if not probe.lacks(printer)]


@cache
def jobs_of(name, paper=LETTER):
    """Each sheet, and its job."""
    printer = printer_named(name, paper)
    sheets = pack(probes_of(printer))
    return [(sheet, sheet.job(sheet.picture("TEST", []), printer)) for sheet in sheets]


def sheet_on(page, printer):
    """Cut from where it should be, with no search for its marks."""
    left, top = driver_model(printer.model.default_driver).page_rect(printer.paper)[:2]
    size = np.multiply(printer.paper[1:], PER_POINT).astype(int).tolist()
    grey = cv2.resize(page.grey(), size, interpolation=cv2.INTER_AREA)
    x0, y0, x1, y1 = (round(edge * PER_POINT) for edge in SHEET.moved(left, top))
    return grey[y0:y1, x0:x1]


def judged(sheet, page, printer, only=None):
    ink = 1 - sheet_on(page, printer) / np.float32(255)
    inked = InkMap(ink, PER_POINT, float(np.mean(edge_spread(ink))), 1 / PER_POINT)
    return {
        probe.name: judge_probe(
            probe.reading(printer), probe.judged_by(), inked, cell.corner, [], None
        )
        for probe, cell in sheet.cells.items()
        if only is None or probe in only
    }


def failures(sheet, page, sound, printer):
    """The probes that fail on a page, with "marks" if those are spoilt.

    A cell that is as on the `sound` page is not read again, and only a pictured one whose measures
    hold is given to the whole judge.
    """
    changed = cv2.absdiff(sheet_on(page, printer), sheet_on(sound, printer)) > 0
    if page.colour and sound.colour:
        apart = Page(255 - cv2.absdiff(page.pixels, sound.pixels), page.dpi)
        changed |= sheet_on(apart, printer) < 255
    cells = {
        probe: cell
        for probe, cell in sheet.cells.items()
        if changed[window(cell.box, PER_POINT)].any()
    }
    changed[window(CONTENT, PER_POINT)] = False
    found = {"marks"} if changed.any() else set()
    verdicts = judged(sheet, page, printer, cells) if cells else {}
    found |= {name for name, judgement in verdicts.items() if judgement.verdict != "match"}
    if unsure := [probe for probe in cells if probe.pictured and probe.name not in found]:
        alignment = align(sound, page)
        found |= {probe.name for probe in unsure if compare(alignment, cells[probe].box)}
    return found
