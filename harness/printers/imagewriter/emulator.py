"""Turns a whole job into the pages that an ImageWriter prints."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from inkproof.harness.geometry import POINTS_PER_INCH, Box, Paper
from inkproof.harness.printers.imagewriter import glyphs
from inkproof.harness.printers.imagewriter.machine import Machine
from inkproof.harness.printers.imagewriter.models import ImageWriterModel
from inkproof.harness.printers.ink import XY, Patch, Press
from inkproof.harness.printers.model import Emulation

_HELPING = 1 << 16


def emulate(
    job: bytes, model: ImageWriterModel, paper: Paper, dpi: XY | None = None, dots: bool = False
) -> Emulation:
    """The printer never gives a job up, so a bad command is a message and not an error."""
    press, machine = Press(model, paper, dpi, dots), Machine(model, paper)
    return Emulation([*map(press.draw, _sheets(machine, job))], machine.messages, None)


def own_letters(job: bytes, model: ImageWriterModel, paper: Paper, number: int) -> list[Box]:
    sheet = next(islice(_sheets(Machine(model, paper), job), number, None), [])
    # No graphics have as many rows as a letter.
    letters = (patch for patch in sheet if len(patch.dots) == glyphs.ROWS)
    return [
        Box(0, 0, *np.multiply(patch.dots.shape[::-1], patch.pitch) * POINTS_PER_INCH).moved(
            patch.x * POINTS_PER_INCH, patch.y * POINTS_PER_INCH
        )
        for patch in letters
    ]


def _sheets(machine: Machine, job: bytes) -> Iterator[list[Patch]]:
    for start in range(0, len(job), _HELPING):
        machine.unread += job[start : start + _HELPING]
        while machine.step():
            yield from machine.paper.out_of_reach()
    machine.finish()
    yield from machine.paper.tear_off(everything=True)
