"""Virtual printers: an emulator behind the printer's end of a real transport."""

from inkproof.harness.printers.device import Faults, FinishedJob, Habits
from inkproof.lab.virtual.pap_relay import can_relay
from inkproof.lab.virtual.printer import VirtualPrinter, virtual_printer

__all__ = ["Faults", "FinishedJob", "Habits", "VirtualPrinter", "can_relay", "virtual_printer"]
