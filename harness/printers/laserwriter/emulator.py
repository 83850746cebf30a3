"""Turns a whole PostScript job into the pages that a LaserWriter prints."""

import time
from collections.abc import Iterator
from contextlib import closing

from inkproof.harness.geometry import Paper
from inkproof.harness.page import Page
from inkproof.harness.printers.laserwriter.ghostscript import TIMEOUT, Limits
from inkproof.harness.printers.laserwriter.interpreter import Event, Interpreter, Output
from inkproof.harness.printers.laserwriter.messages import (
    FLUSHING,
    MOST_MESSAGES,
    LineReader,
    error_message,
)
from inkproof.harness.printers.laserwriter.models import LaserWriterModel
from inkproof.harness.printers.laserwriter.serial_channel import unframed
from inkproof.harness.printers.model import Emulation

# Enough at once to earn a job all its time, and little enough that it is not held twice.
_HELPING = 1 << 20


def emulate(
    job: bytes,
    model: LaserWriterModel,
    paper: Paper,
    dpi: tuple[float, float] | None = None,
    limits: Limits | None = None,
    dots: bool = False,
) -> Emulation:
    limits = limits or Limits()
    pages: list[Page] = []
    messages: list[str] = []
    reader = LineReader()
    interpreter = Interpreter(model, paper, dpi, dots=dots, limits=limits, interactive=False)
    with closing(interpreter):
        for event in _events(interpreter, unframed(job), limits.wall_seconds):
            if isinstance(event, Page):
                pages.append(event)
            elif isinstance(event, Output):
                messages += reader.feed(event.data)
            else:
                ending = [error_message(event), FLUSHING]
                return Emulation(pages, _abridged(messages + reader.finish()) + ending, event)
    return Emulation(pages, _abridged(messages + reader.finish()), None)


def _abridged(lines: list[str]) -> list[str]:
    if len(lines) <= MOST_MESSAGES:
        return lines
    return [*lines[:MOST_MESSAGES], f"({len(lines) - MOST_MESSAGES} more lines are left out)"]


def _events(interpreter: Interpreter, job: bytes, patience: float) -> Iterator[Event]:
    """`patience` is the seconds that each page may take."""
    deadline, fed = time.monotonic() + patience, 0
    while not interpreter.finished:
        if interpreter.hungry and fed <= len(job):
            interpreter.feed(job[fed : fed + _HELPING])
            if (fed := fed + _HELPING) > len(job):
                interpreter.end_input()
        if (remaining := deadline - time.monotonic()) <= 0:
            yield TIMEOUT
            return
        interpreter.wait(remaining if not interpreter.hungry or fed > len(job) else 0)
        for event in interpreter.advance():
            if isinstance(event, Page):
                deadline = time.monotonic() + patience
            yield event
