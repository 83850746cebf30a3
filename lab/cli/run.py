"""inkproof run"""

import sys
from pathlib import Path

import click

from inkproof.harness.errors import InputError
from inkproof.lab.cli._runs import conclude, out_option, select_option
from inkproof.lab.cli._shared import json_option, resources_option


@click.command("run")
@click.argument("picts", metavar="[PICT]...", nargs=-1, type=click.Path(path_type=Path))
@click.option(
    "--bench", "bench_file", required=True, type=click.Path(path_type=Path), help="The bench file."
)
@click.option(
    "--printer", "printers", metavar="NAME", multiple=True, help="Only this printer of the bench."
)
@select_option
@out_option
@click.option(
    "--resume", metavar="RUN", type=click.Path(path_type=Path), help="Finish an earlier run."
)
@click.option("--no-prompts", is_flag=True, help="Ask nothing, even at a terminal.")
@resources_option
@json_option
def command(
    picts: tuple[Path, ...],
    bench_file: Path,
    printers: tuple[str, ...],
    expression: str | None,
    out: Path,
    resume: Path | None,
    no_prompts: bool,
    resources: Path | None,
    as_json: bool,
) -> None:
    """Print the probes, or your pictures, then scan, judge and record.

    \b
    Examples:
      inkproof run --bench bench.toml
      inkproof run --bench bench.toml --printer studio -k "dash or 182"
      inkproof run --bench bench.toml drawing.pict
    """
    from inkproof.lab.bench import load_bench
    from inkproof.lab.runs.attendant import Attendant
    from inkproof.lab.runs.whole import resume_run, run_bench

    bench = load_bench(bench_file)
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
    elif picts or expression:
        raise InputError(
            "--resume finishes the run as it was planned, so it takes no -k or picture"
        )
    else:
        folder = resume_run(bench, resume, attendant, printers=printers)
    conclude(folder, as_json=as_json)
