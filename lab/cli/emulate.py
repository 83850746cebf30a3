"""`inkproof emulate`: the pages that a printer would make of a job."""

import re
from pathlib import Path
from typing import BinaryIO

import click

from inkproof.harness.errors import InputError
from inkproof.harness.geometry import paper_named
from inkproof.harness.printers import emulate, printer_model
from inkproof.lab.cli._shared import Exit, Resolution, json_option, paper_option, print_json, warn

_PAGE_NUMBER = re.compile(r"%(0[1-9])?d")
_ENDINGS = (".png", ".pgm", ".tif", ".tiff", ".pdf")


@click.command("emulate")
@click.argument("job", type=click.File("rb"))
@click.option("--printer", required=True, metavar="MODEL", help="The model of printer.")
@click.option("--dots", is_flag=True, help="One pixel a dot, with no spread of ink.")
@click.option("--dpi", type=Resolution(), help="Pixels an inch. [default: to suit the model]")
@click.option("-o", "--out", required=True, metavar="NAME", help="%d is the page number, from 1.")
@paper_option
@json_option
def command(
    job: BinaryIO,
    printer: str,
    dots: bool,
    dpi: tuple[float, float] | None,
    out: str,
    paper: str,
    as_json: bool,
) -> None:
    """Draw the pages that a printer would make of JOB.

    If the job fails, the pages that it finished are still written, and the exit status is 2.

    \b
    Examples:
      inkproof emulate job.ps --printer laserwriter-iint -o page-%d.png
      inkproof emulate job.prn --printer imagewriter-ii --dots --dpi 80x72 -o page-%d.png
    """
    from inkproof.lab.printing.file_jobs import check_not_a_document, read_whole

    model = printer_model(printer)
    if Path(out).suffix.lower() not in _ENDINGS:
        raise InputError(f"{out}: the name must end in one of {', '.join(_ENDINGS)}")
    data = read_whole(job, "the job")
    check_not_a_document(data, model)
    emulation = emulate(data, model, paper_named(paper), dpi, dots=dots)
    names = _page_names(out, len(emulation.pages))
    for name, page in zip(names, emulation.pages, strict=True):
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        page.save(Path(name))
    error = emulation.error
    if as_json:
        failure = error._asdict() if error else None
        print_json({"pages": names, "messages": emulation.messages, "error": failure})
    else:
        for message in emulation.messages:
            click.echo(re.sub(r"[\x00-\x08\x0a-\x1f\x7f-\x9f]", "?", message), err=True)
        for name in names:
            click.echo(name)
    if error:
        click.get_current_context().exit(Exit.BAD_INPUT)
    if not names:
        warn("the job printed no page")


def _page_names(pattern: str, count: int) -> list[str]:
    numbered = _PAGE_NUMBER.search(pattern)
    if not numbered:
        if count > 1:
            raise InputError(f"the job has {count} pages; put %d in the name, as in page-%d.png")
        return [pattern] * count
    return [pattern.replace(numbered[0], numbered[0] % page) for page in range(1, count + 1)]
