"""The options of a serial port, whether it is on this machine or another."""

from typing import NamedTuple

from inkproof.transports.link import Ticket
from inkproof.transports.pacing import Pacer
from inkproof.transports.uri import number_option, parse_options

_FLOWS = {
    "xonxoff": "xonxoff",
    "cts": "cts",
    "dsr": "dsr",
    "dcd": "dcd",
    "none": "none",
    # CUPS's spellings
    "soft": "xonxoff",
    "hard": "cts",
    "rtscts": "cts",
    "dtrdsr": "dsr",
}
_CHOICES = {
    "flow": tuple(_FLOWS),
    "bits": ("7", "8"),
    "parity": ("none", "even", "odd", "space", "mark"),
    "stop": ("1", "2"),
}
# An ImageWriter takes 27 bytes after it says stop. The other 15 are for a USB adapter that is
# 16 ms late with the news at 9600 baud.
_POLLED_WINDOW = 12
_PACED_WINDOW_SECONDS = 0.04


class SerialSettings(NamedTuple):
    device: str
    baud: int
    flow: str
    bits: int
    parity: str
    stop: int
    pace: int | None = None
    """The most bytes to write in a second."""

    @property
    def polled(self) -> bool:
        """Whether the ready line is one that no port obeys by itself."""
        return self.flow in ("dsr", "dcd")

    def pacer(self) -> Pacer | None:
        """What writes have to keep to, unless the port can be left to itself."""
        line_rate = self.baud / (1 + self.bits + (self.parity != "none") + self.stop)
        rate = min(line_rate, self.pace or line_rate)
        if self.polled:
            return Pacer(rate, _POLLED_WINDOW)
        return Pacer(rate, max(2, round(rate * _PACED_WINDOW_SECONDS))) if self.pace else None


def parse_settings(uri: str, device: str, ticket: Ticket) -> SerialSettings:
    defaults = {"baud": str(ticket.baud), "flow": ticket.flow, "pace": ""}
    options = parse_options(uri, defaults | {"bits": "8", "parity": "none", "stop": "1"}, _CHOICES)
    return SerialSettings(
        device,
        number_option(uri, options, "baud", 9600),
        _FLOWS[options["flow"]],
        int(options["bits"]),
        options["parity"],
        int(options["stop"]),
        number_option(uri, options, "pace", 700) if options["pace"] else None,
    )
