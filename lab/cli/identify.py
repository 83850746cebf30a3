"""inkproof identify"""

import sys
from dataclasses import asdict
from pathlib import Path

import click

from inkproof.lab.cli._shared import Exit, json_option, paper_option, print_json

_NEAREST_SHOWN = 2


@click.command("identify")
@click.argument(
    "scans", metavar="SCAN...", nargs=-1, required=True, type=click.Path(path_type=Path)
)
@click.option("--printer", metavar="MODEL", help="The printer that a captured job was for.")
@paper_option
@json_option
def command(scans: tuple[Path, ...], printer: str | None, paper: str, as_json: bool) -> None:
    """Tell from a scanned survey which comments a driver honours.

    A captured job may stand in place of a scan. Unless it is PostScript, name its --printer.
    Exits 1 if no driver model fits.

    \b
    Example:
      inkproof sheets --survey --out sheets
      inkproof identify scan.png
    """
    from inkproof.lab.macintosh.captured import page_loader
    from inkproof.lab.reading.driver_survey import identify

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
