"""A StyleWriter is greeted by asking for its errors and status, and then what it is."""

import re
from functools import partial

from inkproof.harness.printers.dialogue import Greeting, Report
from inkproof.harness.printers.names import badge_of
from inkproof.harness.printers.stylewriter import commands
from inkproof.harness.printers.stylewriter.dialogue import read_identity
from inkproof.harness.printers.stylewriter.models import STYLEWRITERS, StyleWriterModel
from inkproof.harness.printers.stylewriter.troubles import HOLDING, is_holding, trouble


def greeting_for(model: StyleWriterModel) -> Greeting:
    if model.reports_idle:
        question = commands.ERRORS + commands.STATUS + commands.IDENTIFY
        return Greeting(question, partial(_read_name, model))
    # The first model gives its name only after a reset, which would eject a sheet.
    return Greeting(commands.ERRORS + commands.ROOM, partial(_read_room, model))


def _read_trouble(model: StyleWriterModel, errors: bytes, status: bytes = b"") -> Report | None:
    """The byte of errors is asked for first, as a printer in trouble may get no further."""
    bits = int.from_bytes(status), int.from_bytes(errors)
    cause = trouble(model, *bits) or (HOLDING if is_holding(model, *bits) else None)
    return Report(cause, cause) if cause else None


def _read_name(model: StyleWriterModel, heard: bytes) -> Report | None:
    name = read_identity(heard[2:])
    known = name and re.fullmatch(rb"[ -~]+", name)
    if (troubled := _read_trouble(model, heard[:1], heard[1:2])) or not known:
        return troubled
    alike = [one for one in STYLEWRITERS if one.identity == name]
    if len(alike) > 1:
        ask = Greeting(commands.VARIANT, partial(_read_variant, model, alike))
        return Report("it says it is a Color StyleWriter", further=ask)
    return _said(model, alike, f"it answers {known[0].decode()}, as no known model does")


def _read_variant(
    model: StyleWriterModel, alike: list[StyleWriterModel], heard: bytes
) -> Report | None:
    found = [one for one in alike if heard and one.variant == heard[-1]]
    return _said(model, found, "it is a Color StyleWriter of no known model") if heard else None


def _said(model: StyleWriterModel, found: list[StyleWriterModel], otherwise: str) -> Report:
    text = f"it says it is a {badge_of(found[0].name)}" if found else otherwise
    return Report(text, other_model=[one.name for one in found] != [model.name])


def _read_room(model: StyleWriterModel, heard: bytes) -> Report | None:
    empty = heard[1:] == bytes([model.buffer_size // model.buffer_unit])
    sound = Report("it answers as a StyleWriter does") if empty else None
    return _read_trouble(model, heard[:1]) or sound
