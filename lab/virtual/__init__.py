"""Virtual printers: an emulator behind the printer's end of a real transport."""

from inkproof.lab.virtual.device import Faults, FinishedJob
from inkproof.lab.virtual.printer import VirtualPrinter, virtual_printer
from inkproof.lab.virtual.relay import can_relay

__all__ = ["Faults", "FinishedJob", "VirtualPrinter", "can_relay", "virtual_printer"]
