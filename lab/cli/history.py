"""inkproof history"""

from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING

import click

from inkproof.lab.cli._runs import DEFAULT_RUNS, RunPath
from inkproof.lab.cli._shared import json_option, print_json, warn

if TYPE_CHECKING:
    from inkproof.lab.records.digest import RunDigest, UnitDigest
    from inkproof.lab.records.history import Change


@click.command("history")
@click.argument("places", metavar="[RUNS]...", nargs=-1, type=RunPath())
@click.option("--printer", "printers", metavar="NAME", multiple=True, help="Only this printer.")
@click.option(
    "--csv",
    "csv_file",
    type=click.Path(path_type=Path, dir_okay=False, allow_dash=True),
    help="Write a row for each probe of each run; - is standard output.",
)
@json_option
def command(
    places: tuple[Path, ...], printers: tuple[str, ...], csv_file: Path | None, as_json: bool
) -> None:
    """List the runs in a folder, and what changed in each.

    The folder is `runs` unless you name others.
    """
    from inkproof.lab.records.folder import write_whole
    from inkproof.lab.records.history import as_csv, changes, only_printers, read_history

    if as_json and csv_file == Path("-"):
        raise click.UsageError("--json and --csv - cannot both have standard output")
    runs = read_history(places or [DEFAULT_RUNS], warn)
    runs = only_printers(runs, printers) if printers else runs
    if csv_file == Path("-"):
        click.echo(as_csv(runs), nl=False)
        return
    if csv_file:
        write_whole(csv_file, as_csv(runs))
    if as_json:
        print_json({"runs": [_as_object(*found) for found in changes(runs)]})
    elif csv_file:
        click.echo(csv_file)
    else:
        click.echo("\n".join(_as_lines(*found) for found in changes(runs)))


def _totals(unit: "UnitDigest") -> dict[str, int]:
    counted = unit.verdicts | dict.fromkeys(unit.overridden, "overridden")
    return dict(Counter(counted.values()).most_common())


def _as_object(run: "RunDigest", changes: list["Change"]) -> dict[str, object]:
    return {
        "id": run.id,
        "started": run.started.isoformat(),
        "verdict": run.verdict,
        "printers": [
            {"name": unit.name, "model": unit.model, **unit.setup, "totals": _totals(unit)}
            for unit in run.units
        ],
        "changes": [change._asdict() for change in changes],
    }


def _as_lines(run: "RunDigest", changes: list["Change"]) -> str:
    units = [
        f"{unit.name} ({unit.setup['evidence_printer']}): "
        + ", ".join(f"{count} {verdict}" for verdict, count in _totals(unit).items())
        for unit in run.units
    ]
    lines = [f"{run.started.astimezone():%Y-%m-%d %H:%M}  {run.id}  {'; '.join(units)}"]
    lines += [f"    {one.printer}: {one.what}: {one.before} -> {one.after}" for one in changes]
    return "\n".join(lines)
