"""inkproof identify"""

import sys
from dataclasses import asdict
from pathlib import Path

import click

from inkproof.lab.cli._shared import Exit, json_option, print_json

_NEAREST_SHOWN = 2


@click.command("identify")
@click.argument(
    "scans", metavar="SCAN...", nargs=-1, required=True, type=click.Path(path_type=Path)
)
@json_option
def command(scans: tuple[Path, ...], as_json: bool) -> None:
    """Read from a scan of the survey sheet which comments a driver honoured.

    Exits 1 if no driver model fits.

    \b
    Example:
      inkproof sheets --survey --out sheets
      inkproof identify scan.png
    """
    from inkproof.harness.scan.files import load_scans
    from inkproof.lab.identifying import identify

    found = identify(page for path in scans for page in load_scans(path))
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
