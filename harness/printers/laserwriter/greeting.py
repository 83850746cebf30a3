"""A LaserWriter is greeted by asking for its status."""

from inkproof.harness.printers.dialogue import Greeting, Report
from inkproof.harness.printers.laserwriter.messages import LineReader, fields, printer_error
from inkproof.harness.printers.laserwriter.serial_channel import SEVEN_BITS, STATUS_REQUEST


def _read_status(heard: bytes) -> Report | None:
    for line in LineReader().feed(heard.translate(SEVEN_BITS)):
        if status := fields(line).get("status"):
            return Report(f"status: {status}", printer_error(line))
    return None


GREETING = Greeting(STATUS_REQUEST, _read_status)
