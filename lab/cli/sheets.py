"""inkproof sheets"""

from pathlib import Path

import click

from inkproof.lab.cli._runs import select_option
from inkproof.lab.cli._shared import json_option, print_json


@click.command("sheets")
@click.option(
    "--out",
    required=True,
    type=click.Path(path_type=Path, file_okay=False),
    help="The folder to write into.",
)
@click.option("--survey", is_flag=True, help="Only the one sheet that `identify` reads.")
@click.option(
    "--disk",
    metavar="IMAGE",
    type=click.Path(path_type=Path, dir_okay=False),
    help="Also write a Macintosh disk, with an application that prints them.",
)
@select_option
@json_option
def command(
    out: Path, survey: bool, disk: Path | None, expression: str | None, as_json: bool
) -> None:
    """Write the probes' sheets as PICT files."""
    from inkproof.fixtures.catalogue import select
    from inkproof.fixtures.resources import write_resource_file
    from inkproof.fixtures.sheets import named_jobs
    from inkproof.fixtures.survey import picture as survey_picture
    from inkproof.harness.quickdraw import save_picture

    if survey and expression:
        raise click.UsageError("the survey is one fixed sheet, so --survey takes no -k")
    jobs = [{"survey": survey_picture()}] if survey else named_jobs(select(expression))
    sheets = {name: picture for job in jobs for name, picture in job.items()}
    out.mkdir(parents=True, exist_ok=True)
    paths = [out / f"{name}.pict" for name in sheets]
    for path, picture in zip(paths, sheets.values(), strict=True):
        save_picture(picture, path)
    resources = None if survey else str(write_resource_file(out))
    written = {"sheets": [*map(str, paths)], "resources": resources}
    if disk is not None:
        from inkproof.lab.macintosh.disks import save_sheets_disk

        save_sheets_disk(disk, jobs, Path(resources) if resources else None)
        written["disk"] = str(disk)
    if as_json:
        print_json(written)
    else:
        click.echo("\n".join(map(str, [*paths, disk] if disk else paths)))
