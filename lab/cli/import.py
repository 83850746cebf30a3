"""inkproof import"""

from pathlib import Path

import click

from inkproof.lab.cli._runs import out_option
from inkproof.lab.cli._shared import json_option, print_json


@click.command("import")
@click.argument("source", metavar="ZIP", type=click.Path(path_type=Path, dir_okay=False))
@out_option
@json_option
def command(source: Path, out: Path, as_json: bool) -> None:
    """Unpack an exported run, checking every hash."""
    from inkproof.lab.records.archive import import_run
    from inkproof.lab.report import write_report

    folder = import_run(source, out)
    report = write_report([folder])
    if as_json:
        print_json({"run": str(folder.path), "id": folder.run.id, "report": str(report)})
    else:
        click.echo(folder.path)
