"""Running a driver model over a document."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from inkproof.harness.drivers.document import Document, Setup
from inkproof.harness.drivers.models import DriverModel
from inkproof.harness.errors import InputError

if TYPE_CHECKING:
    from inkproof.harness.page import Page

_MOST_WARNINGS = 100


def write_postscript(
    document: Document,
    model: DriverModel,
    setup: Setup | None = None,
    warn: Callable[[str], None] | None = None,
) -> bytes:
    """The job that a PostScript model sends. `warn` hears once of each thing that is lost."""
    from inkproof.harness.drivers.postscript.job import write_job

    if not model.postscript:
        raise InputError(f"the driver {model.name} does not write PostScript")
    return write_job(document, model, setup or Setup(), _once(warn))


def rasterise(
    document: Document,
    model: DriverModel,
    setup: Setup | None = None,
    warn: Callable[[str], None] | None = None,
    *,
    dpi: tuple[float, float] | None = None,
) -> list["Page"]:
    """The pages that a QuickDraw model draws, before a printer's halftoning."""
    from inkproof.harness.drivers.raster.pages import draw_page

    if model.postscript:
        raise InputError(f"the driver {model.name} writes PostScript, and draws no pixels itself")
    warn = _once(warn)
    return [draw_page(page, model, setup or Setup(), dpi or model.dpi, warn) for page in document]


def _once(warn: Callable[[str], None] | None) -> Callable[[str], None]:
    said: set[str] = set()

    def warn_once(message: str) -> None:
        if warn is None or message in said or len(said) > _MOST_WARNINGS:
            return
        said.add(message)
        if len(said) > _MOST_WARNINGS:
            message = "further warnings are left out"
        # Names come from the picture, and a terminal would act on their control characters.
        warn("".join(letter if letter.isprintable() else "?" for letter in message))

    return warn_once
