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


def emulate(
    job: bytes,
    model: LaserWriterModel,
    paper: Paper,
    dpi: tuple[float, float] | None = None,
    limits: Limits | None = None,
) -> Emulation:
    limits = limits or Limits()
    pages: list[Page] = []
    messages: list[str] = []
    reader = LineReader()
    with closing(Interpreter(model, paper, dpi, limits=limits, interactive=False)) as interpreter:
        interpreter.feed(unframed(job))
        interpreter.end_input()
        for event in _events(interpreter, time.monotonic() + limits.wall_seconds):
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


def _events(interpreter: Interpreter, deadline: float) -> Iterator[Event]:
    while not interpreter.finished:
        if (remaining := deadline - time.monotonic()) <= 0:
            yield TIMEOUT
            return
        interpreter.wait(remaining)
        yield from interpreter.advance()
