"""How the commands that make or add to runs begin and end."""

import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn

import click

from inkproof.lab.cli._shared import Exit, print_json

if TYPE_CHECKING:
    from inkproof.lab.records.folder import RunFolder

DEFAULT_RUNS = Path("runs")


class RunPath(click.Path):
    """A run's folder or its ID."""

    def __init__(self) -> None:
        super().__init__(path_type=Path)

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Path:
        from inkproof.lab.records.choosing import run_meant

        # Only a command that makes runs has them in its --out.
        out = ctx.params.get("out") if ctx and ctx.command.name == "run" else None
        return run_meant(Path(value), [out or DEFAULT_RUNS, DEFAULT_RUNS, Path()])


out_option = click.option(
    "--out",
    is_eager=True,
    type=click.Path(path_type=Path, file_okay=False),
    default=DEFAULT_RUNS,
    show_default=True,
    help="The folder in which the run's own folder is made.",
)
select_option = click.option(
    "-k", "expression", metavar="EXPR", help="Only the probes that match, as in pytest."
)


def exit_status(folders: Sequence["RunFolder"]) -> Exit:
    if any(unit.fault for folder in folders for unit in folder.run.units):
        return Exit.BENCH_FAULT
    statuses = {folder.run.status for folder in folders}
    if "differs" in statuses:
        return Exit.DIFFERS
    return Exit.MATCH if statuses == {"match"} else Exit.BENCH_FAULT


def conclude(folder: "RunFolder", *, as_json: bool) -> NoReturn:
    """Writes the report, and ends with its path."""
    from inkproof.lab.report import write_report

    report = write_report([folder])
    if as_json:
        print_json(summary_object(folder, report))
    else:
        tell_summary(folder, report)
    sys.exit(exit_status([folder]))


def summary_object(folder: "RunFolder", report: Path) -> dict[str, object]:
    from inkproof.lab.report import picture_beside
    from inkproof.lab.runs.summary import summary_json

    return summary_json(folder) | {"report": str(report), "picture": str(picture_beside(report))}


def tell_summary(folder: "RunFolder", report: Path) -> None:
    from inkproof.lab.report import picture_beside
    from inkproof.lab.runs.summary import summary_lines

    picture = f"The report, with {picture_beside(report).name} beside it for posting:"
    click.echo("\n".join([*summary_lines(folder), picture, str(report)]))
