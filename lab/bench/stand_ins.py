"""The virtual printer that a bench file describes."""

from contextlib import AbstractContextManager

from inkproof.lab.bench.file import PrinterEntry
from inkproof.lab.virtual import Faults, VirtualPrinter, virtual_printer


def switched_on(entry: PrinterEntry) -> AbstractContextManager[VirtualPrinter]:
    faults = Faults(**entry.faults.model_dump()) if entry.faults else None
    return virtual_printer(entry.printer_model, entry.uri.lower(), entry.paper_size, faults=faults)
