"""What the commands have in common: exit statuses, options and ways to speak."""

import json
from enum import IntEnum

import click

from inkproof.harness.geometry import PAPERS


class Exit(IntEnum):
    MATCH = 0
    DIFFERS = 1
    BAD_INPUT = 2
    BENCH_FAULT = 3
    INTERRUPTED = 130


json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
paper_option = click.option(
    "--paper",
    type=click.Choice(list(PAPERS), case_sensitive=False),
    default="letter",
    show_default=True,
    help="The size of paper.",
)


def print_json(result: object) -> None:
    click.echo(json.dumps(result, indent=2))


def warn(message: str) -> None:
    click.echo(f"warning: {message}", err=True)
