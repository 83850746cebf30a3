"""inkproof run"""

import sys
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING

import click

from inkproof.harness.errors import InputError
from inkproof.lab.cli._runs import DEFAULT_RUNS, RunPath, conclude, out_option, select_option
from inkproof.lab.cli._shared import json_option, print_json, resources_option

if TYPE_CHECKING:
    from inkproof.lab.bench.file import Bench


@click.command("run")
@click.argument("picts", metavar="[FILE]...", nargs=-1, type=click.Path(path_type=Path))
@click.option(
    "--bench", "bench_file", required=True, type=click.Path(path_type=Path), help="The bench file."
)
@click.option(
    "--printer", "printers", metavar="NAME", multiple=True, help="Only this printer of the bench."
)
@select_option
@out_option
@click.option("--resume", metavar="RUN", type=RunPath(), help="Finish an earlier run.")
@click.option(
    "--again",
    metavar="SHEET",
    multiple=True,
    help="Print a lost or spoilt sheet again, by its code.",
)
@click.option("--no-prompts", is_flag=True, help="Ask nothing, even at a terminal.")
@click.option("--dry-run", is_flag=True, help="Tell the sheets and minutes, and print nothing.")
@resources_option
@json_option
def command(
    picts: tuple[Path, ...],
    bench_file: Path,
    printers: tuple[str, ...],
    expression: str | None,
    out: Path,
    resume: Path | None,
    again: tuple[str, ...],
    no_prompts: bool,
    dry_run: bool,
    resources: Path | None,
    as_json: bool,
) -> None:
    """Print the probes, or your files, then scan, judge and record.

    A file is a picture, a PDF, an image, or a job that is ready for the printer.

    \b
    Examples:
      inkproof run --bench bench.toml
      inkproof run --bench bench.toml --printer studio -k "dash or 182"
      inkproof run --bench bench.toml drawing.pict
      inkproof run --bench bench.toml -k printer job.prn
      inkproof run --bench bench.toml --again 7K2M9QXA-3
    """
    from inkproof.lab.bench.file import load_bench
    from inkproof.lab.runs.attendant import Attendant
    from inkproof.lab.runs.whole import resume_run, run_bench

    bench = load_bench(bench_file)
    if (resume or again) and (picts or expression or dry_run):
        flag = "--again prints a sheet" if again else "--resume finishes the run"
        raise InputError(f"{flag} as it was planned, so it takes no -k, picture or --dry-run")
    if again and not resume:
        resume = _run_of(again[0], out)
    if dry_run:
        _estimate(bench, printers, expression, picts, as_json)
        return
    at_terminal = sys.stdin is not None and sys.stdin.isatty()
    attendant = Attendant(prompts=at_terminal and not no_prompts, wait=bench.scanner.wait)
    if resume is None:
        folder = run_bench(
            bench,
            out,
            attendant,
            printers=printers,
            select=expression,
            picts=picts,
            resources=resources,
        )
    else:
        folder = resume_run(bench, resume, attendant, printers=printers, again=again)
    conclude(folder, as_json=as_json)


def _run_of(sheet: str, out: Path) -> Path:
    from inkproof.lab.records.choosing import run_meant

    if "-" not in sheet:
        raise InputError("give --again the whole code at the top of the sheet, or add --resume RUN")
    return run_meant(Path(sheet.strip().upper()), [out, DEFAULT_RUNS])


def _estimate(
    bench: "Bench",
    printers: tuple[str, ...],
    expression: str | None,
    picts: tuple[Path, ...],
    as_json: bool,
) -> None:
    from inkproof.lab.bench.checking import check_uris
    from inkproof.lab.runs.direct import picture_in
    from inkproof.lab.runs.estimate import estimate
    from inkproof.lab.runs.whole import chosen_probes

    check_uris(bench, bench.chosen(printers))
    probes = chosen_probes(expression, picts)
    files = [path for path in picts if picture_in(path) is None]
    estimates = [
        estimate(name, bench.printers[name], probes, len(picts) - len(files), files)
        for name in bench.chosen(printers)
    ]
    if as_json:
        print_json({"printers": [*map(asdict, estimates)]})
    else:
        click.echo("\n".join(map(str, estimates)))
