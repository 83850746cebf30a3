"""The printer models, and their emulators. Each family has a package of its own."""

import importlib

from inkproof.harness.errors import InputError
from inkproof.harness.geometry import Paper
from inkproof.harness.printers.laserwriter.models import LASERWRITERS, LaserWriterModel
from inkproof.harness.printers.model import Emulation, JobError, PrinterModel

__all__ = [
    "PRINTERS",
    "Emulation",
    "JobError",
    "LaserWriterModel",
    "PrinterModel",
    "emulate",
    "printer_model",
]

PRINTERS: dict[str, PrinterModel] = {model.name: model for model in LASERWRITERS}

# Named and not imported, so that reading the tables does not load NumPy.
_EMULATORS = {"laserwriter": "inkproof.harness.printers.laserwriter.emulator"}


def printer_model(name: str) -> PrinterModel:
    try:
        return PRINTERS[name.lower()]
    except KeyError:
        raise InputError(f"unknown printer {name!r}; choose from {', '.join(PRINTERS)}") from None


def emulate(
    job: bytes, model: PrinterModel, paper: Paper, dpi: tuple[float, float] | None = None
) -> Emulation:
    """Works out what the printer makes of a job, at its own resolution unless `dpi` is given."""
    emulator = importlib.import_module(_EMULATORS[model.family])
    emulation: Emulation = emulator.emulate(job, model, paper, dpi)
    return emulation
