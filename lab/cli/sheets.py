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
@select_option
@json_option
def command(out: Path, survey: bool, expression: str | None, as_json: bool) -> None:
    """Write the probes' sheets as PICT files."""
    from inkproof.fixtures.catalogue import select
    from inkproof.fixtures.resources import write_resource_file
    from inkproof.fixtures.sheets import named_sheets
    from inkproof.fixtures.survey import picture as survey_picture
    from inkproof.harness.quickdraw import save_picture

    if survey and expression:
        raise click.UsageError("the survey is one fixed sheet, so --survey takes no -k")
    sheets = {"survey": survey_picture()} if survey else named_sheets(select(expression))
    out.mkdir(parents=True, exist_ok=True)
    paths = [out / f"{name}.pict" for name in sheets]
    for path, picture in zip(paths, sheets.values(), strict=True):
        save_picture(picture, path)
    resources = None if survey else str(write_resource_file(out))
    if as_json:
        print_json({"sheets": [*map(str, paths)], "resources": resources})
    else:
        click.echo("\n".join(map(str, paths)))
