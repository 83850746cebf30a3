"""A captured job in place of a scan. Its pages are our emulator's, and no paper is read."""

from collections.abc import Callable
from pathlib import Path

from inkproof.harness.errors import InputError
from inkproof.harness.geometry import Paper, paper_named
from inkproof.harness.page import Page
from inkproof.harness.printers import PrinterModel, emulate, family_of, printer_model
from inkproof.harness.scan.files import load_scans
from inkproof.lab.printing.file_jobs import read_job

# With nothing said of the printer, the one that refuses least.
_FOR_POSTSCRIPT = "laserwriter-select-360"
_DPI = (300.0, 300.0)


def page_loader(printer: str | None, paper: str) -> Callable[[Path], tuple[list[Page], bool]]:
    """Gives a scan's pages or a job's, and whether it was a job. PostScript needs no `printer`."""
    model, size = printer_model(printer) if printer else None, paper_named(paper)
    return lambda path: _load(path, model, size)


def _load(path: Path, printer: PrinterModel | None, paper: Paper) -> tuple[list[Page], bool]:
    try:
        return load_scans(path, reduced=True), False
    except InputError as no_scan:
        job = read_job(path) if path.is_file() else b""
        if job.lstrip(b"\x04\r\n ").startswith(b"%!"):
            model = printer or printer_model(_FOR_POSTSCRIPT)
            done = emulate(family_of(model).portable(job), model, paper, _DPI)
        elif job and printer is not None:
            done = emulate(job, printer, paper)
        elif job:
            raise InputError(f"{no_scan}; if it is a job, name its --printer") from None
        else:
            raise
    if done.error and done.error.name == "pagelimit":
        raise InputError(f"{path}: the job prints too many pages; split it")
    if not done.pages:
        raise InputError(f"{path}: the job prints no page" + f" ({done.error})" * bool(done.error))
    return done.pages, True
