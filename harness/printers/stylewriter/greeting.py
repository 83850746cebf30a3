"""A StyleWriter is greeted by asking for its errors, and then what it is."""

import re
from functools import partial

from inkproof.harness.printers.dialogue import Greeting, Report
from inkproof.harness.printers.stylewriter import commands
from inkproof.harness.printers.stylewriter.dialogue import ERROR_CAUSES, read_identity
from inkproof.harness.printers.stylewriter.models import StyleWriterModel


def greeting_for(model: StyleWriterModel) -> Greeting:
    if model.reports_idle:
        return Greeting(commands.ERRORS + commands.IDENTIFY, _read_name)
    # The first model gives its name only after a reset, which would eject a sheet.
    return Greeting(commands.ERRORS + commands.ROOM, partial(_read_room, model))


def _read_errors(heard: bytes) -> Report | None:
    """The byte of errors is asked for first, as a printer in trouble may get no further."""
    causes = [cause for bit, cause in ERROR_CAUSES.items() if heard and heard[0] & bit]
    return Report(causes[0], causes[0]) if causes else None


def _read_name(heard: bytes) -> Report | None:
    name = read_identity(heard[1:])
    known = name and re.fullmatch(rb"[ -~]+", name)
    return _read_errors(heard) or (Report(f"it is {known[0].decode()}") if known else None)


def _read_room(model: StyleWriterModel, heard: bytes) -> Report | None:
    empty = heard[1:] == bytes([model.buffer_size // model.buffer_unit])
    return _read_errors(heard) or (Report(f"it is {model.identity.decode()}") if empty else None)
