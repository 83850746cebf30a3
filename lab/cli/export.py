"""inkproof export"""

from pathlib import Path

import click

from inkproof.lab.cli._runs import RunPath
from inkproof.lab.cli._shared import json_option, print_json


@click.command("export")
@click.argument("run", type=RunPath())
@click.option(
    "-o",
    "--out",
    type=click.Path(path_type=Path),
    help="The zip file, or a folder for it. [default: here, named after the run]",
)
@json_option
def command(run: Path, out: Path | None, as_json: bool) -> None:
    """Pack a run as one zip file, checking every hash."""
    from inkproof.lab.records.archive import export_run

    path = export_run(run, out)
    if as_json:
        print_json({"zip": str(path), "bytes": path.stat().st_size})
    else:
        click.echo(path)
