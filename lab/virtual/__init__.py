"""Virtual printers: an emulator behind the printer's end of a real transport."""

from inkproof.lab.virtual.device import Faults, FinishedJob
from inkproof.lab.virtual.printer import VirtualPrinter, virtual_printer

__all__ = ["Faults", "FinishedJob", "VirtualPrinter", "virtual_printer"]
