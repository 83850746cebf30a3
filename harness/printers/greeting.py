"""For each family, a question that prints nothing, changes nothing and proves a serial line."""

import re
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from inkproof.harness.printers.dialogue import Report
from inkproof.harness.printers.imagewriter.commands import SELF_ID
from inkproof.harness.printers.imagewriter.dialogue import IDENTITY
from inkproof.harness.printers.imagewriter.models import ImageWriterModel
from inkproof.harness.printers.laserwriter.messages import LineReader, fields, printer_error
from inkproof.harness.printers.laserwriter.serial_channel import SEVEN_BITS, STATUS_REQUEST
from inkproof.harness.printers.model import PrinterModel
from inkproof.harness.printers.stylewriter import commands
from inkproof.harness.printers.stylewriter.dialogue import ERROR_CAUSES
from inkproof.harness.printers.stylewriter.models import StyleWriterModel


class Greeting(NamedTuple):
    """`read` is given all that has come back, and gives None until that holds the answer."""

    question: bytes
    read: Callable[[bytes], Report | None]


def greeting_for(model: PrinterModel) -> Greeting | None:
    """None is for a printer that never says anything."""
    if isinstance(model, ImageWriterModel) and not model.identity:
        return None
    if isinstance(model, StyleWriterModel) and not model.reports_idle:
        # The first model gives its name only after a reset, which would eject a sheet.
        return Greeting(commands.ERRORS + commands.ROOM, partial(_read_room, model))
    return _GREETINGS[model.family]


def _read_status(heard: bytes) -> Report | None:
    for line in LineReader().feed(heard.translate(SEVEN_BITS)):
        if status := fields(line).get("status"):
            return Report(f"status: {status}", printer_error(line))
    return None


def _read_identity(heard: bytes) -> Report | None:
    found = IDENTITY.search(heard)
    return Report(f"it is {found[1].decode()}") if found else None


def _read_errors(heard: bytes) -> Report | None:
    """The byte of errors is asked for first, as a printer in trouble may get no further."""
    causes = [cause for bit, cause in ERROR_CAUSES.items() if heard and heard[0] & bit]
    return Report(causes[0], causes[0]) if causes else None


def _read_name(heard: bytes) -> Report | None:
    found = re.fullmatch(rb"([ -~]+)\r", heard[1:])
    return _read_errors(heard) or (Report(f"it is {found[1].decode()}") if found else None)


def _read_room(model: StyleWriterModel, heard: bytes) -> Report | None:
    empty = heard[1:] == bytes([model.buffer_size // model.buffer_unit])
    return _read_errors(heard) or (Report(f"it is {model.identity.decode()}") if empty else None)


_GREETINGS = {
    "laserwriter": Greeting(STATUS_REQUEST, _read_status),
    "imagewriter": Greeting(SELF_ID, _read_identity),
    "stylewriter": Greeting(commands.ERRORS + commands.IDENTIFY, _read_name),
}
