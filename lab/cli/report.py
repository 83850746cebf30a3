"""inkproof report"""

from pathlib import Path

import click

from inkproof.lab.cli._runs import RunPath
from inkproof.lab.cli._shared import json_option, print_json, warn


@click.command("report")
@click.argument("runs", metavar="RUN...", nargs=-1, required=True, type=RunPath())
@click.option(
    "-o",
    "--out",
    type=click.Path(path_type=Path, dir_okay=False),
    help="The file to write. [default: report.html in the run's folder, or here for several]",
)
@click.option(
    "--history",
    type=click.Path(exists=True, path_type=Path, file_okay=False),
    help="Plot the printers' health over the runs in this folder too.",
)
@json_option
def command(runs: tuple[Path, ...], out: Path | None, history: Path | None, as_json: bool) -> None:
    """Write an HTML report of runs, and a picture to post."""
    from inkproof.lab.records.folder import find_runs, read_run
    from inkproof.lab.records.history import read_history
    from inkproof.lab.report import REPORT, picture_beside, write_report

    folders = [read_run(path) for place in runs for path in find_runs(place) or [place]]
    others = read_history([history], warn) if history else []
    path = write_report(folders, out or (Path(REPORT) if len(folders) > 1 else None), others)
    if as_json:
        print_json({"report": str(path), "picture": str(picture_beside(path))})
    else:
        click.echo(f"For posting: {picture_beside(path)}", err=True)
        click.echo(path)
