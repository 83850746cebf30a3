"""Turns a whole job into the pages that an ImageWriter prints."""

from inkproof.harness.geometry import Paper
from inkproof.harness.printers.imagewriter.machine import Machine
from inkproof.harness.printers.imagewriter.models import ImageWriterModel
from inkproof.harness.printers.ink import XY, Press
from inkproof.harness.printers.model import Emulation


def emulate(
    job: bytes, model: ImageWriterModel, paper: Paper, dpi: XY | None = None, dots: bool = False
) -> Emulation:
    """The printer never gives a job up, so a bad command is a message and not an error."""
    press = Press(model, paper, dpi, dots)
    machine = Machine(model, paper)
    machine.unread += job
    while machine.step():
        pass
    machine.finish()
    pages = [press.draw(sheet) for sheet in machine.paper.tear_off(everything=True)]
    return Emulation(pages, machine.messages, None)
