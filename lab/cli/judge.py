"""inkproof judge"""

import sys
from pathlib import Path

import click

from inkproof.harness.errors import InputError
from inkproof.lab.cli._runs import DEFAULT_RUNS, RunPath, exit_status, summary_object, tell_summary
from inkproof.lab.cli._shared import json_option, paper_option, print_json, warn


@click.command("judge")
@click.argument(
    "scans",
    metavar="SCAN...",
    nargs=-1,
    required=True,
    type=click.Path(exists=True, path_type=Path),
)
@click.option(
    "--runs",
    type=RunPath(),
    default=DEFAULT_RUNS,
    show_default=True,
    help="A run, or the folder of runs, that the sheets belong to.",
)
@click.option("--printer", metavar="MODEL", help="The printer that a captured job was for.")
@paper_option
@json_option
def command(
    scans: tuple[Path, ...], runs: Path, printer: str | None, paper: str, as_json: bool
) -> None:
    """Match scans, in any order, to their runs and judge them.

    The newest readable scan of a sheet counts. In a folder, those judged before are passed over.

    A captured job may stand in place of a scan. Unless it is PostScript, name its --printer.
    """
    from inkproof.lab.macintosh.captured import page_loader
    from inkproof.lab.report import write_report
    from inkproof.lab.runs.attendant import Attendant
    from inkproof.lab.runs.piles import OpenRuns, judge_pile
    from inkproof.lab.runs.rescans import newest_first
    from inkproof.lab.runs.sorter import Sorter

    with OpenRuns(runs) as found:
        sorter = Sorter(found.sheet, found.uncoded, "is of no run here")
        sources = newest_first([*scans], named=True)
        pile = judge_pile(sources, sorter, Attendant(), load=page_loader(printer, paper))
        reports = [write_report([folder]) for folder in found.folders]
    if not (found.folders or pile.strangers or pile.blank):
        places = ", ".join(map(str, scans))
        raise InputError("; ".join(pile.unreadable) or f"there is no scan in {places}")
    for message in (*pile.strangers, *pile.unreadable):
        warn(message)
    for remark in pile.remarks():
        click.echo(remark, err=True)
    if as_json:
        summaries = [*map(summary_object, found.folders, reports)]
        print_json(
            {
                "judged": pile.judged,
                "strangers": pile.strangers + pile.unreadable,
                "blank": pile.blank,
                "judged_before": pile.known,
                "notes": pile.notes,
                "runs": summaries,
            }
        )
    else:
        for folder, report in zip(found.folders, reports, strict=True):
            tell_summary(folder, report)
    sys.exit(exit_status(found.folders))
