"""`inkproof print`: one file, to one printer."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path

import click

from inkproof.harness.errors import InputError
from inkproof.harness.geometry import paper_named
from inkproof.harness.printers import printer_model
from inkproof.harness.printers.dialogue import Receipt
from inkproof.lab.cli._shared import json_option, paper_option, print_json, resources_option, warn
from inkproof.lab.cli._text import printable

_FILE = click.Path(dir_okay=False, path_type=Path)


@click.command("print")
@click.argument("file", type=_FILE)
@click.option("--printer", required=True, metavar="MODEL", help="A model's name, or a PPD file.")
@click.option("--to", "uri", required=True, metavar="URI", help="Where the printer is.")
@click.option("--raw", is_flag=True, help="FILE is a ready job: send it as it is.")
@click.option("--capture", type=_FILE, help="Keep a pcap file on AppleTalk, or else the job.")
@click.option("--wire-log", type=_FILE, help="Log the traffic, both ways, in this file.")
@click.option("--driver", help="The driver model for a picture. [default: the printer's]")
@click.option("--colour", is_flag=True, help="A colour ribbon or cartridge is fitted.")
@paper_option
@resources_option
@json_option
def command(
    file: Path,
    printer: str,
    uri: str,
    raw: bool,
    capture: Path | None,
    wire_log: Path | None,
    driver: str | None,
    colour: bool,
    paper: str,
    resources: Path | None,
    as_json: bool,
) -> None:
    """Print a picture, an image, a PDF or a ready job.

    \b
    Examples:
      inkproof print drawing.pict --printer imagewriter-ii --to serial:/dev/ttyUSB0
      inkproof print job.ps --printer laserwriter --to cups://localhost/studio
      inkproof print job.ps --printer laserwriter --to 'pap://Studio?link=ltoudp'
    """
    from inkproof.harness.drivers import driver_model
    from inkproof.lab.bench.pasted import printer_uri
    from inkproof.lab.printing.delivery import print_job, telling_retries
    from inkproof.lab.printing.file_jobs import job_from_file, read_job
    from inkproof.lab.printing.over_appletalk import is_appletalk
    from inkproof.lab.printing.picture_jobs import setup_for

    model, uri = printer_model(printer), printer_uri(uri)
    setup = setup_for(
        model, paper_named(paper), colour=colour, resources=resources, title=file.name
    )
    player = driver_model(driver or model.default_driver)
    job = read_job(file) if raw else job_from_file(file, player, model, setup, warn)
    if capture and not is_appletalk(uri):
        capture.write_bytes(job)
    with _progress_bar(file.name, len(job)) as bar:
        receipt = print_job(
            job,
            model,
            uri,
            name=file.name,
            wire_log=wire_log,
            progress=bar,
            attention=warn,
            retried=telling_retries(warn),
            raw=raw,
            capture=capture,
        )
    _tell(len(job), receipt, as_json)


def _tell(size: int, receipt: Receipt, as_json: bool) -> None:
    if as_json:
        error = receipt.error._asdict() if receipt.error else None
        print_json({"bytes": size, **asdict(receipt), "error": error})
    else:
        for message in receipt.messages:
            click.echo(printable(message), err=True)
        click.echo(_summary(size, receipt))
    if receipt.unconfirmed:
        warn(printable(f"the job is unconfirmed: {receipt.unconfirmed}"))
    if receipt.error:
        raise InputError(f"the printer gave the job up: {receipt.error}")


def _summary(size: int, receipt: Receipt) -> str:
    figures = [f"{size / max(receipt.seconds, 0.001):,.0f} B/s"]
    if receipt.retries is not None:
        figures.append(f"{receipt.retries} {'retry' if receipt.retries == 1 else 'retries'}")
    return f"sent {size} bytes in {receipt.seconds:.1f} s ({', '.join(figures)})"


@contextmanager
def _progress_bar(title: str, size: int) -> Iterator[Callable[[int, int], None]]:
    from rich import progress
    from rich.console import Console

    console = Console(stderr=True)
    columns = (
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.DownloadColumn(),
        progress.TransferSpeedColumn(),
        progress.TimeRemainingColumn(),
        progress.TextColumn("left"),
    )
    shown = console.is_terminal
    with progress.Progress(*columns, console=console, transient=True, disable=not shown) as bar:
        task = bar.add_task(title, total=size)
        yield lambda sent, total: bar.update(task, completed=sent, total=total)
