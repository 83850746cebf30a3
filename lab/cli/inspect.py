"""inkproof inspect"""

from pathlib import Path

import click

from inkproof.lab.cli._shared import json_option, print_json, resource_id_option


@click.command("inspect")
@click.argument("pict", type=click.Path(path_type=Path))
@click.option("--each", is_flag=True, help="List every comment in order, with its record.")
@resource_id_option
@json_option
def command(pict: Path, each: bool, resource_id: int | None, as_json: bool) -> None:
    """List a picture's comments, who honours them, and their misuse."""
    from inkproof.harness.quickdraw import load_picture
    from inkproof.lab.pictures.description import describe, inspect_picture

    found = inspect_picture(load_picture(pict, resource=resource_id), each=each)
    if as_json:
        print_json(found.as_json())
    else:
        click.echo("\n".join(describe(found)))
