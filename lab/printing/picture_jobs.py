"""From pictures to the bytes that one printer takes."""

from collections.abc import Callable
from pathlib import Path

from inkproof.harness import printers
from inkproof.harness.drivers import DriverModel, Setup, rasterise, write_postscript
from inkproof.harness.drivers.document import Document
from inkproof.harness.errors import InputError
from inkproof.harness.geometry import Paper
from inkproof.harness.printers import PrinterModel
from inkproof.harness.quickdraw import Kind, Picture

_CODE_COMMENTS = (
    Kind.PostScriptHandle,
    Kind.PostScriptFile,
    Kind.TextIsPostScript,
    Kind.ResourcePS,
)
_RUNAWAYS = {
    "timeout": "does not end",
    "pagelimit": "ejects sheets without end",
    "outputlimit": "floods the line with messages",
}
_THUMBNAIL_DPI = (18, 18)


def setup_for(
    printer: PrinterModel,
    paper: Paper,
    *,
    colour: bool = False,
    resources: Path | None = None,
    title: str = "inkproof",
) -> Setup:
    """`colour` says that a colour ribbon or cartridge is fitted."""
    printer.imageable(paper)
    if colour and not printer.colour:
        raise InputError(f"the printer {printer.name} cannot print in colour")
    return Setup(paper, colour, printer.fonts, resources, title)


def check_pairing(driver: DriverModel, printer: PrinterModel) -> None:
    if driver.postscript != printer.postscript:
        makes = "writes PostScript" if driver.postscript else "draws dots"
        raise InputError(
            f"the driver {driver.name} {makes}, so it cannot drive the printer {printer.name}; "
            f"its usual driver is {printer.default_driver}"
        )


def check_one_sheet(
    job: bytes, picture: Picture, name: str, printer: PrinterModel, paper: Paper
) -> None:
    """Tries a picture's own PostScript first, as a real printer would empty its tray or hang."""
    has_code = any(comment.kind in _CODE_COMMENTS for comment in picture.comments())
    if not (has_code and printer.postscript):
        return
    tried = printers.emulate(job, printer, paper, _THUMBNAIL_DPI)
    error = tried.error.name if tried.error else None
    if len(tried.pages) > 1 or error in _RUNAWAYS:
        does = _RUNAWAYS.get(error or "", f"ejects {len(tried.pages)} sheets and not one")
        raise InputError(f"{name} is not printed, as its PostScript {does}")


def make_job(
    document: Document,
    driver: DriverModel,
    printer: PrinterModel,
    setup: Setup,
    warn: Callable[[str], None] | None = None,
) -> bytes:
    check_pairing(driver, printer)
    if driver.postscript:
        return write_postscript(document, driver, setup, warn)
    pages = rasterise(document, driver, setup, warn, dpi=printer.dpi)
    return printers.encode(pages, printer, setup.paper)
