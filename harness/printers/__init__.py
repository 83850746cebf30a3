"""The printer models, with their encoders and emulators. Each family has a package of its own."""

from __future__ import annotations

import importlib
from collections.abc import Sequence
from typing import TYPE_CHECKING

from inkproof.harness.errors import InputError
from inkproof.harness.geometry import Paper
from inkproof.harness.printers.imagewriter.models import IMAGEWRITERS, ImageWriterModel
from inkproof.harness.printers.laserwriter.models import LASERWRITERS, LaserWriterModel
from inkproof.harness.printers.laserwriter.ppd import read_ppd
from inkproof.harness.printers.model import Emulation, JobError, PrinterModel, RasterModel
from inkproof.harness.printers.stylewriter.models import STYLEWRITERS, StyleWriterModel

if TYPE_CHECKING:
    from inkproof.harness.page import Page

__all__ = [
    "PRINTERS",
    "Emulation",
    "ImageWriterModel",
    "JobError",
    "LaserWriterModel",
    "PrinterModel",
    "RasterModel",
    "StyleWriterModel",
    "emulate",
    "encode",
    "printer_model",
]

PRINTERS: dict[str, PrinterModel] = {
    model.name: model for model in (*LASERWRITERS, *IMAGEWRITERS, *STYLEWRITERS)
}


def printer_model(name: str) -> PrinterModel:
    """One of `PRINTERS`, or the printer that a PPD file describes."""
    if name.lower().endswith(".ppd"):
        return read_ppd(name)
    try:
        return PRINTERS[name.lower()]
    except KeyError:
        raise InputError(f"unknown printer {name!r}; choose from {', '.join(PRINTERS)}") from None


def encode(pages: Sequence[Page], model: PrinterModel, paper: Paper) -> bytes:
    """The job that prints whole-paper pages at `model.dpi`, halftoned and cut to what it can mark.

    A page with colour in it uses the colour ribbon or cartridge, if the model takes one.
    """
    if not isinstance(model, RasterModel):
        raise InputError(f"{model.name} takes PostScript, not dots")
    if not pages:
        raise InputError("there is no page to print")
    # Imported late, here and below, so that reading the tables does not load NumPy.
    from inkproof.harness.printers.halftone import halftone

    encoder = importlib.import_module(f"{__name__}.{model.family}.encoder")
    job: bytes = encoder.encode((halftone(page, model, paper) for page in pages), model, paper)
    return job


def emulate(
    job: bytes,
    model: PrinterModel,
    paper: Paper,
    dpi: tuple[float, float] | None = None,
    *,
    dots: bool = False,
) -> Emulation:
    """Works out what the printer makes of a job, at a resolution that suits it or at `dpi`.

    With `dots`, each dot is one pixel with no spread of ink, by default on the printer's own grid.
    """
    emulator = importlib.import_module(f"{__name__}.{model.family}.emulator")
    # A LaserWriter's page is drawn as bare dots in any case.
    options = {"dots": dots} if isinstance(model, RasterModel) else {}
    emulation: Emulation = emulator.emulate(job, model, paper, dpi, **options)
    return emulation
