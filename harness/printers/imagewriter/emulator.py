"""Turns a whole job into the pages that an ImageWriter prints."""

from inkproof.harness.geometry import Paper
from inkproof.harness.page import Page
from inkproof.harness.printers.imagewriter.machine import Machine
from inkproof.harness.printers.imagewriter.models import ImageWriterModel
from inkproof.harness.printers.ink import XY, Press
from inkproof.harness.printers.model import Emulation

_HELPING = 1 << 16


def emulate(
    job: bytes, model: ImageWriterModel, paper: Paper, dpi: XY | None = None, dots: bool = False
) -> Emulation:
    """The printer never gives a job up, so a bad command is a message and not an error."""
    press = Press(model, paper, dpi, dots)
    machine = Machine(model, paper)
    pages: list[Page] = []
    for start in range(0, len(job), _HELPING):
        machine.unread += job[start : start + _HELPING]
        while machine.step():
            pages += map(press.draw, machine.paper.out_of_reach())
    machine.finish()
    pages += [press.draw(sheet) for sheet in machine.paper.tear_off(everything=True)]
    return Emulation(pages, machine.messages, None)
