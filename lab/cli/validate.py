"""inkproof validate"""

import sys
from pathlib import Path

import click

from inkproof.lab.cli._runs import RunPath
from inkproof.lab.cli._shared import Exit, Resolution, Seconds, json_option, print_json


@click.command("validate")
@click.argument("run", type=RunPath())
@click.option(
    "--emulator",
    metavar="'CMD {job} {out}'",
    help="The command to score, with {picture} for a renderer. [default: our own emulator]",
)
@click.option("--printer", "printers", metavar="NAME", multiple=True, help="Only this printer.")
@click.option(
    "--timeout",
    type=Seconds(0, 86400, min_open=True),
    default=60,
    show_default=True,
    help="Seconds for each job.",
)
@click.option("--strict", is_flag=True, help="Score the printer's limits and kept pages too.")
@click.option(
    "--diff",
    type=click.Path(path_type=Path, file_okay=False),
    help="A folder for a picture of each difference. [default: in --out]",
)
@click.option(
    "--out",
    type=click.Path(path_type=Path, file_okay=False),
    help="The folder for the pages, report.html and junit.xml. [default: validation/RUN-ID]",
)
@click.option("--dpi", type=Resolution(), help="That of the emulator's images, if they do not say.")
@json_option
def command(
    run: Path,
    emulator: str | None,
    printers: tuple[str, ...],
    timeout: float,
    strict: bool,
    diff: Path | None,
    out: Path | None,
    dpi: tuple[float, float] | None,
    as_json: bool,
) -> None:
    """Hold an emulator against the scans of a run, or of its zip.

    \b
    Examples:
      inkproof validate RUN
      inkproof validate run.zip --emulator 'gs -q -sDEVICE=png16m -r300 -o {out} {job}'
      inkproof validate RUN --printer studio --emulator 'my-renderer {picture} {out}.pdf'
    """
    from inkproof.lab.records.archive import run_or_zip
    from inkproof.lab.validation.outside import Command
    from inkproof.lab.validation.replay import validate
    from inkproof.lab.validation.reporting import folder_for, write_html, write_junit
    from inkproof.lab.validation.tally import tally_json, tally_lines, verdict_of

    outside = None if emulator is None else Command.parse(emulator, timeout)
    with run_or_zip(run) as folder:
        place = folder_for(folder.run, out)
        found = validate(
            folder,
            outside,
            printers=printers,
            strict=strict,
            pictures=diff or place / "differences",
            pages=place / "pages",
            dpi=dpi,
        )
    report = write_html(folder.run, found, emulator or "inkproof emulate", place / "report.html")
    junit = write_junit(folder.run, found, place / "junit.xml")
    if as_json:
        print_json(tally_json(folder.run, found) | {"report": str(report), "junit": str(junit)})
    else:
        click.echo("\n".join(tally_lines(folder.run, found)))
        click.echo(f"report: {report}", err=True)
    statuses = {"match": Exit.MATCH, "differs": Exit.DIFFERS, "inconclusive": Exit.BENCH_FAULT}
    sys.exit(statuses[verdict_of(found)])
