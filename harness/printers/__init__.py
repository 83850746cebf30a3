"""The printers. Each family has a package of its own, and `Family` is all that it shows."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from inkproof.harness.errors import InputError
from inkproof.harness.geometry import Paper
from inkproof.harness.printers import imagewriter, laserwriter, stylewriter
from inkproof.harness.printers.family import Family
from inkproof.harness.printers.laserwriter.ppd import read_ppd
from inkproof.harness.printers.model import Emulation, JobError, PrinterModel, RasterModel
from inkproof.harness.printers.names import model_meant

if TYPE_CHECKING:
    from inkproof.harness.page import Page

__all__ = [
    "FAMILIES",
    "PRINTERS",
    "Emulation",
    "Family",
    "JobError",
    "PrinterModel",
    "RasterModel",
    "add_family",
    "emulate",
    "encode",
    "family_of",
    "printer_model",
]

FAMILIES: dict[str, Family[Any]] = {}
PRINTERS: dict[str, PrinterModel] = {}


def add_family(family: Family[Any]) -> None:
    """Makes its models known to every command and bench file."""
    models = {model.name: model for model in family.models}
    if taken := sorted(FAMILIES.keys() & {family.name} | PRINTERS.keys() & models.keys()):
        raise ValueError(f"the name {taken[0]!r} is taken")
    FAMILIES[family.name] = family
    PRINTERS.update(models)


add_family(laserwriter.LaserWriters())
add_family(imagewriter.ImageWriters())
add_family(stylewriter.StyleWriters())


def family_of(model: PrinterModel) -> Family[PrinterModel]:
    """Its methods are for this model and the family's others, and for no stranger."""
    return FAMILIES[model.family]


def printer_model(name: str) -> PrinterModel:
    """One of `PRINTERS`, by its name or its badge, or the printer that a PPD file describes."""
    if name.lower().endswith(".ppd"):
        return read_ppd(name)
    return PRINTERS[model_meant(name, PRINTERS)]


def encode(pages: Sequence[Page], model: PrinterModel, paper: Paper) -> bytes:
    """The job that prints whole-paper pages at `model.dpi`, halftoned and cut to what it can mark.

    A page with colour in it uses the colour ribbon or cartridge, if the model takes one.
    """
    if model.postscript:
        raise InputError(f"{model.name} takes PostScript, not dots")
    return family_of(model).encode(pages, model, paper)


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
    return family_of(model).emulate(job, model, paper, dpi, dots)
