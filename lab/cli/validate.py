"""inkproof validate"""

import sys
from pathlib import Path

import click

from inkproof.lab.cli._shared import Exit, Seconds, json_option, print_json


@click.command("validate")
@click.argument("run", type=click.Path(path_type=Path))
@click.option(
    "--emulator",
    metavar="'CMD {job} {out}'",
    help="The command to score, with {picture} for a renderer. [default: our own emulator]",
)
@click.option("--printer", "printers", metavar="NAME", multiple=True, help="Only this printer.")
@click.option(
    "--timeout",
    type=Seconds(0, 86400, min_open=True),
    default=60,
    show_default=True,
    help="Seconds for each job.",
)
@click.option("--strict", is_flag=True, help="Score the printer's limits and kept pages too.")
@click.option(
    "--diff",
    type=click.Path(path_type=Path, file_okay=False),
    help="A folder for a picture of each difference.",
)
@json_option
def command(
    run: Path,
    emulator: str | None,
    printers: tuple[str, ...],
    timeout: float,
    strict: bool,
    diff: Path | None,
    as_json: bool,
) -> None:
    """Hold an emulator against the scans of a run, or of its zip.

    \b
    Examples:
      inkproof validate RUN
      inkproof validate run.zip --emulator 'gs -q -sDEVICE=png16m -r300 -o {out} {job}'
      inkproof validate RUN --printer studio --emulator 'my-renderer {picture} {out}.pdf'
    """
    from inkproof.lab.records.archive import run_or_zip
    from inkproof.lab.validation.outside import Command
    from inkproof.lab.validation.replay import validate
    from inkproof.lab.validation.tally import tally_json, tally_lines, verdict_of

    outside = None if emulator is None else Command.parse(emulator, timeout)
    with run_or_zip(run) as folder:
        scores = validate(folder, outside, printers=printers, strict=strict, pictures=diff)
    if as_json:
        print_json(tally_json(folder.run, scores))
    else:
        click.echo("\n".join(tally_lines(folder.run, scores)))
    statuses = {"match": Exit.MATCH, "differs": Exit.DIFFERS, "inconclusive": Exit.BENCH_FAULT}
    sys.exit(statuses[verdict_of(scores)])
