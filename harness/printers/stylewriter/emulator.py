"""Turns a whole job into the pages that a StyleWriter prints."""

from collections.abc import Iterator

from inkproof.harness.geometry import Paper
from inkproof.harness.page import Page
from inkproof.harness.printers.ink import XY, Press
from inkproof.harness.printers.model import Emulation, JobError
from inkproof.harness.printers.stylewriter.commands import RESET
from inkproof.harness.printers.stylewriter.machine import Machine, Step
from inkproof.harness.printers.stylewriter.models import StyleWriterModel

_MOST_MESSAGES = 20
_HELPING = 1 << 16


def emulate(
    job: bytes, model: StyleWriterModel, paper: Paper, dpi: XY | None = None, dots: bool = False
) -> Emulation:
    """Queries are passed over, so a capture of the host's side of the line is a job too."""
    press = Press(model, paper, dpi, dots)
    machine = Machine(model, paper)
    pages: list[Page] = []
    messages: list[str] = []
    error: JobError | None = None
    for step in _steps(machine, job):
        if step.sheet is not None and step.command == RESET:
            # A host does this when it finds that there was no paper, and sends the page again.
            messages.append(f"byte {machine.offset - len(RESET)}: the host withdraws a page")
        elif step.sheet is not None:
            pages.append(press.draw(step.sheet))
        if step.error:
            error = error or step.error
            messages.append(f"the printer resets: {step.error}")
        if len(messages) >= _MOST_MESSAGES:
            stopped = JobError("too many resets", f"the rest, from byte {machine.offset}")
            return Emulation(pages, [*messages, str(stopped)], error or stopped)
    if cut_off := machine.unfinished():
        messages.append(str(cut_off))
    if (sheet := machine.eject()) is not None:
        pages.append(press.draw(sheet))
    return Emulation(pages, messages, error or cut_off)


def _steps(machine: Machine, job: bytes) -> Iterator[Step]:
    for start in range(0, len(job), _HELPING):
        machine.unread += job[start : start + _HELPING]
        yield from iter(machine.step, None)
