"""`inkproof serve`: a virtual printer for any client."""

import itertools
import queue
import signal
import time
from pathlib import Path

import click

from inkproof.harness.geometry import paper_named
from inkproof.harness.printers import printer_model
from inkproof.lab.cli._shared import paper_option

# A spooler asks for the page count after its last job, and should find the printer still there.
_LINGER_SECONDS = 1.5


@click.command("serve")
@click.option("--printer", required=True, metavar="MODEL", help="The model of printer.")
@click.option("--on", "uri", required=True, metavar="URI", help="Where to be; pty makes a port.")
@click.option(
    "--out",
    required=True,
    type=click.Path(file_okay=False, path_type=Path),
    help="The folder for jobs and their pages.",
)
@click.option("--jobs", type=click.IntRange(min=1), help="Stop after this many jobs.")
@click.option("--baud", type=click.IntRange(min=50), help="Take data no faster than this line.")
@paper_option
def command(
    printer: str, uri: str, out: Path, jobs: int | None, baud: int | None, paper: str
) -> None:
    """Stands in for a printer, and saves each job and its pages.

    Prints `ready URI` once the printer can be reached. A query for the page count is answered,
    but is not counted as a job.

    \b
    Example:
      inkproof serve --printer laserwriter --on pty --out jobs
    """
    from inkproof.lab.virtual import FinishedJob, virtual_printer

    model = printer_model(printer)
    finished: queue.SimpleQueue[FinishedJob] = queue.SimpleQueue()
    # Numbers that an earlier run has used are passed over.
    stems = (f"job-{n}" for n in itertools.count(1) if not (out / f"job-{n}.bin").exists())
    saved = 0
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with virtual_printer(model, uri, paper_named(paper), baud=baud, on_job=finished.put) as device:
        out.mkdir(parents=True, exist_ok=True)
        click.echo(f"ready {device.uri}")
        while saved != jobs:
            device.take_pages()
            try:
                job = finished.get(timeout=0.5)
            except queue.Empty:
                continue
            if job.is_query:
                continue
            stem = next(stems)
            for number, page in enumerate(job.pages, 1):
                page.save(out / f"{stem}-page-{number}.png")
            (out / f"{stem}.bin").write_bytes(job.data)
            click.echo(f"{out / stem}.bin: {len(job.data)} bytes, {len(job.pages)} page(s)")
            saved += 1
        time.sleep(_LINGER_SECONDS)
