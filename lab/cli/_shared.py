"""What the commands have in common: exit statuses, options and ways to speak."""

import json
import math
import re
from enum import IntEnum
from pathlib import Path
from typing import Any

import click

from inkproof.harness.geometry import PAPERS

_JSON_PRINTED = "inkproof.json_printed"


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
    """Only the first call prints, so that a failure after the result adds no second object."""
    shared = click.get_current_context().meta
    if _JSON_PRINTED not in shared:
        shared[_JSON_PRINTED] = True
        click.echo(json.dumps(result, indent=2))


def warn(message: str) -> None:
    click.echo(f"warning: {message}", err=True)


class Resolution(click.ParamType):  # type: ignore[type-arg]  # generic only in newer Clicks
    """Pixels an inch, as `300` or as `160x144`."""

    name = "N|XxY"

    def convert(
        self, value: str, param: click.Parameter | None, ctx: click.Context | None
    ) -> tuple[float, float]:
        found = re.fullmatch(r"(\d{1,5}(?:\.\d+)?)(?:x(\d{1,5}(?:\.\d+)?))?", value.lower())
        if found is None or min(float(found[1]), float(found[2] or found[1])) < 1:
            self.fail(f"give a number or two from 1 up, as 300 or 160x144, not {value!r}")
        return float(found[1]), float(found[2] or found[1])


class Seconds(click.FloatRange):
    """Click's own range lets "nan" through, as no comparison with it is true."""

    def convert(
        self, value: Any, param: click.Parameter | None, ctx: click.Context | None
    ) -> float:
        seconds = float(super().convert(value, param, ctx))
        if math.isnan(seconds):
            self.fail(f"{value} is not a number of seconds", param, ctx)
        return seconds


resources_option = click.option(
    "--resources",
    type=click.Path(exists=True, path_type=Path),
    help="The folder or resource file that PostScriptFile and ResourcePS may read.",
)
resource_id_option = click.option(
    "--id", "resource_id", type=int, help="Take the PICT resource with this ID."
)
