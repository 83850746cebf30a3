"""inkproof init"""

from pathlib import Path

import click

from inkproof.harness.errors import InputError
from inkproof.lab.cli._shared import json_option, print_json, warn


@click.command("init")
@click.argument("file", type=click.Path(path_type=Path), default="bench.toml")
@click.option("--link", "links", multiple=True, metavar="LINK", help="An AppleTalk link to search.")
@json_option
def command(file: Path, links: tuple[str, ...], as_json: bool) -> None:
    """Write a first bench file from what `discover` finds."""
    from inkproof.lab.bench.discovery import discover
    from inkproof.lab.bench.first_file import first_bench

    if file.exists():
        raise InputError(f"{file} is there already; give another name")
    found, problems = discover(links)
    with file.open("x", encoding="utf-8") as bench:
        bench.write(first_bench(found))
    if as_json:
        listed = [one._asdict() for one in found]
        print_json({"bench": str(file), "found": listed, "problems": problems})
        return
    for place, problem in problems.items():
        warn(f"{place}: {problem}")
    click.echo(f"{len(found)} found. Check each printer's model and paper in this file:", err=True)
    click.echo(file)
