"""What a StyleWriter's status and error bits say is wrong, which differs between models."""

from inkproof.harness.printers.stylewriter import commands
from inkproof.harness.printers.stylewriter.models import StyleWriterModel

# The top bit is left out: the sources dispute it, and a healthy printer shows it.
_ERRORS = {
    commands.NO_PAPER: "out of paper",
    commands.PAPER_JAM: "paper jam",
    commands.CARTRIDGE_JAM: "cartridge jam",
    commands.NO_CARTRIDGE: "no cartridge",
    commands.SMALL_PAPER: "paper too small",
    commands.FAULT: "printer error",
}
HOLDING = "an error that should clear by itself"


def trouble(model: StyleWriterModel, status: int, errors: int) -> str | None:
    """Why the printer needs a person. The general error comes last, as any other may set it."""
    signs = [
        *((errors & bit, cause) for bit, cause in _ERRORS.items()),
        (status & commands.CARRIAGE_BLOCKED, "carriage blocked"),
        (model.has_sensors and status & commands.DOOR_OPEN, "door open"),
        (model.has_sensors and errors & commands.NO_INK, "out of ink"),
        (model.colour and status & commands.WASTE_INK_FULL, "waste ink full"),
        (model.has_sensors and status & commands.IN_ERROR, "printer error"),
    ]
    return next((cause for shown, cause in signs if shown), None)


def is_holding(model: StyleWriterModel, status: int, errors: int) -> bool:
    """On a model with no sensors, these two bits ask the host to wait."""
    return not model.has_sensors and bool(status & commands.IN_ERROR or errors & commands.NO_INK)
