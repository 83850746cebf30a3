"""The survey through a bench's driver. Its work is all in its job, so no paper is used."""

from inkproof.fixtures import survey
from inkproof.harness.drivers import Placement
from inkproof.harness.errors import BenchError, InputError
from inkproof.harness.page import Page
from inkproof.harness.printers import emulate
from inkproof.lab.bench.file import Bench, PrinterEntry
from inkproof.lab.macintosh.machine import Machine
from inkproof.lab.macintosh.workload import workload_of
from inkproof.lab.printing.picture_jobs import make_job, setup_for


def survey_pages(bench: Bench, printer: str | None) -> list[Page]:
    names = bench.chosen([printer] if printer else [])
    if len(names) > 1:
        raise InputError(f"the bench has several printers; give --printer: {', '.join(names)}")
    entry = bench.printers[names[0]]
    done = emulate(_job(entry), entry.printer_model, entry.paper_size)
    if not done.pages:
        raise BenchError("the survey's job prints no page" + f" ({done.error})" * bool(done.error))
    return done.pages


def _job(entry: PrinterEntry) -> bytes:
    document, model, paper = [[Placement(survey.picture())]], entry.printer_model, entry.paper_size
    if entry.macintosh is None:
        setup = setup_for(model, paper, colour=entry.colour)
        return make_job(document, entry.driver_model, model, setup)
    printed = Machine(entry.macintosh, model, paper).print([workload_of([document])])
    if not printed.jobs:
        raise BenchError(f"the Macintosh did not print the survey: {printed.trouble}")
    return printed.jobs[0]
