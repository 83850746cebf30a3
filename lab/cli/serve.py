"""`inkproof serve`: a virtual printer for any client."""

from __future__ import annotations

import itertools
import os
import queue
import signal
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

import click

from inkproof.harness.errors import InputError
from inkproof.harness.geometry import paper_named
from inkproof.harness.printers import PrinterModel, family_of, printer_model
from inkproof.lab.cli._shared import paper_option, warn

if TYPE_CHECKING:
    from inkproof.lab.virtual import FinishedJob, VirtualPrinter

# A spooler asks for the page count after its last job, and should find the printer still there.
_LINGER_SECONDS = 1.5
_FAREWELL_SECONDS = 600
_COUNT = click.IntRange(min=0)


@click.command("serve")
@click.option("--printer", required=True, metavar="MODEL", help="A model's name, or a PPD file.")
@click.option("--on", "uri", required=True, metavar="URI", help="Where to be; pty makes a port.")
@click.option(
    "--out",
    required=True,
    type=click.Path(file_okay=False, path_type=Path),
    help="The folder for jobs and their pages.",
)
@click.option("--jobs", type=click.IntRange(min=1), help="Stop after this many jobs.")
@click.option("--forward", metavar="URI", help="Also print there; PAP to PAP is passed on live.")
@click.option("--baud", type=click.IntRange(min=50), help="Take data no faster than this line.")
@click.option("--drain", type=click.IntRange(min=1), help="Print this many bytes a second.")
@click.option("--paper-out-after", type=_COUNT, metavar="PAGES", help="Run out of paper.")
@click.option("--jam-after", type=_COUNT, metavar="PAGES", help="Jam.")
@click.option("--vanish-after", type=_COUNT, metavar="BYTES", help="Pull the cable out.")
@click.option("--offline", is_flag=True, help="Start off line.")
@paper_option
def command(
    printer: str,
    uri: str,
    out: Path,
    jobs: int | None,
    forward: str | None,
    baud: int | None,
    drain: int | None,
    paper_out_after: int | None,
    jam_after: int | None,
    vanish_after: int | None,
    offline: bool,
    paper: str,
) -> None:
    """Stand in for a printer, and save each job and its pages.

    Prints `ready URI` once the printer can be reached. A query is answered, but is not counted as
    a job. The signal USR1 loads paper, clears a jam and puts the printer on line.

    \b
    Examples:
      inkproof serve --printer imagewriter-ii --on pty --out jobs
      inkproof serve --printer laserwriter --on lpd://127.0.0.1:5515/lp --out jobs
      inkproof serve --printer laserwriter-iint --on 'pap://Studio?link=ltoudp' --out jobs
    """
    from inkproof.lab.printing.delivery import check_uri
    from inkproof.lab.virtual import Faults, can_relay, virtual_printer

    model = printer_model(printer)
    if forward:
        check_uri(forward, model)
    relay_to = forward if forward and can_relay(uri, forward) else None
    faults = Faults(paper_out_after, jam_after, vanish_after, offline=offline)
    finished: queue.SimpleQueue[FinishedJob] = queue.SimpleQueue()
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with virtual_printer(
        model,
        uri,
        paper_named(paper),
        faults=faults,
        baud=baud,
        drain=drain,
        on_job=finished.put,
        relay_to=relay_to,
    ) as device:
        arrivals = itertools.islice(_arrivals(device, finished), jobs)
        _serve(device, arrivals, out, model, None if relay_to else forward)


def _serve(
    device: VirtualPrinter,
    arrivals: Iterator[FinishedJob],
    out: Path,
    model: PrinterModel,
    forward: str | None,
) -> None:
    signal.signal(signal.SIGUSR1, lambda *_: device.attend())
    out.mkdir(parents=True, exist_ok=True)
    # Found out later, it would cost a client its job.
    if not os.access(out, os.W_OK | os.X_OK):
        raise InputError(f"cannot write in {out}: permission denied")
    click.echo(f"ready {device.uri}")
    lasting: list[bytes] = []
    for job in arrivals:
        stem = _save(job, out)
        if job.lasts and not job.pages:
            lasting.append(job.data)
            continue
        whole = family_of(model).portable(job.data, lasting)
        if lasting and job.pages:
            (out / f"{stem}.ps").write_bytes(whole)
        if forward:
            _forward(whole if lasting else job.data, model, forward, stem)
    device.wait_for_client(_FAREWELL_SECONDS)
    time.sleep(_LINGER_SECONDS)


def _arrivals(
    device: VirtualPrinter, finished: queue.SimpleQueue[FinishedJob]
) -> Iterator[FinishedJob]:
    lost = 0
    while True:
        device.take_pages(wait=False)  # Each job brings its own, and the tray would only fill up.
        if device.lost_bytes > lost:
            lost = device.lost_bytes
            warn(f"{lost} bytes have been lost to a full buffer; check the client's flow control")
        with suppress(queue.Empty):
            if not (job := finished.get(timeout=0.5)).is_query:
                yield job
            elif job.error:
                warn(f"a query ended in the error {job.error}")


def _save(job: FinishedJob, out: Path) -> str:
    from inkproof.harness.pdf import save_pdf

    # Numbers that an earlier run has used are passed over.
    stem = next(f"job-{n}" for n in itertools.count(1) if not (out / f"job-{n}.bin").exists())
    for number, page in enumerate(job.pages, 1):
        page.save(out / f"{stem}-page-{number}.png")
    save_pdf(job.pages, out / f"{stem}.pdf")
    (out / f"{stem}.bin").write_bytes(job.data)
    click.echo(f"{out / stem}.bin: {len(job.data)} bytes, {len(job.pages)} page(s){_remark(job)}")
    return stem


def _remark(job: FinishedJob) -> str:
    if job.error:
        return f"; it ended in the error {job.error}"
    if job.pages:
        return ""
    if job.lasts:
        return "; it only left definitions in the printer, with exitserver"
    return "; it had no error, but never asked for a page to be printed"


def _forward(job: bytes, model: PrinterModel, uri: str, name: str) -> None:
    from inkproof.lab.printing.delivery import print_job

    try:
        receipt = print_job(job, model, uri, name=name, attention=warn, raw=True)
    except InputError as error:
        # One client's unfit job must not put the printer out of service for the rest.
        warn(f"{name} was not forwarded: {error}")
        return
    if receipt.error:
        warn(f"the printer at {uri} gave {name} up: {receipt.error}")
