"""inkproof identify"""

import sys
from dataclasses import asdict
from pathlib import Path

import click

from inkproof.lab.cli._shared import Exit, json_option, paper_option, print_json

_NEAREST_SHOWN = 2


@click.command("identify")
@click.argument("scans", metavar="[SCAN]...", nargs=-1, type=click.Path(path_type=Path))
@click.option(
    "--bench",
    type=click.Path(path_type=Path),
    metavar="FILE",
    help="Put the survey through this bench's driver, in place of scans. It uses no paper.",
)
@click.option(
    "--printer",
    metavar="MODEL",
    help="The printer that a captured job was for, or with --bench the name of one of its own.",
)
@paper_option
@json_option
def command(
    scans: tuple[Path, ...], bench: Path | None, printer: str | None, paper: str, as_json: bool
) -> None:
    """Tell from a scanned survey which comments a driver honours.

    A captured job may stand in place of a scan. Unless it is PostScript, name its --printer.
    Exits 1 if no driver model fits.

    \b
    Example:
      inkproof sheets --survey --out sheets
      inkproof identify scan.png
      inkproof identify --bench bench.toml
    """
    if bool(scans) == bool(bench):
        raise click.UsageError("give either scans of the survey or --bench")
    from inkproof.lab.reading.driver_survey import identify

    if bench:
        from inkproof.lab.bench.file import load_bench
        from inkproof.lab.runs.surveying import survey_pages

        found = identify(survey_pages(load_bench(bench), printer))
    else:
        from inkproof.lab.macintosh.captured import page_loader

        load = page_loader(printer, paper)
        found = identify(page for path in scans for page in load(path)[0])
    if as_json:
        print_json(asdict(found))
    else:
        for name, outcome in found.comments.items():
            click.echo(f"{name:<19}{outcome}")
        click.echo(f"\nOne sheet cannot show: {', '.join(found.not_surveyed)}")
        click.echo(f"Driver models that fit: {', '.join(found.drivers) or 'none'}")
        for name in [] if found.drivers else list(found.nearest)[:_NEAREST_SHOWN]:
            click.echo(f"  {name} differs in {', '.join(found.nearest[name])}")
    sys.exit(Exit.MATCH if found.drivers else Exit.DIFFERS)
