"""inkproof override"""

from pathlib import Path
from typing import TYPE_CHECKING, Literal

import click

from inkproof.lab.cli._runs import RunPath, conclude
from inkproof.lab.cli._shared import json_option

if TYPE_CHECKING:
    from inkproof.lab.records.format import Verdict

_VERDICTS = click.Choice(["match", "differs", "inconclusive", "withdraw"], case_sensitive=False)


@click.command("override")
@click.argument("run", type=RunPath())
@click.argument("probe")
@click.argument("verdict", type=_VERDICTS)
@click.option("--reason", required=True, help="Why. It is kept in the record.")
@click.option("--printer", metavar="NAME", help="The printer, if the probe was on several.")
@click.option("--sheet", metavar="CODE", help="The sheet, if the probe was on several.")
@click.option("--by", "who", default="", metavar="NAME", help="[default: the run's operator]")
@json_option
def command(
    run: Path,
    probe: str,
    verdict: "Verdict | Literal['withdraw']",
    reason: str,
    printer: str | None,
    sheet: str | None,
    who: str,
    as_json: bool,
) -> None:
    """Add your own verdict on a probe, or withdraw it.

    Nothing is erased, and the verdict stands over later scans.

    \b
    Example:
      inkproof override RUN dashed-line match --reason "a hair on the glass"
    """
    from inkproof.lab.records.folder import open_run
    from inkproof.lab.records.overriding import override

    given = None if verdict == "withdraw" else verdict
    with open_run(run) as folder:
        override(folder, probe, given, reason, printer=printer, sheet=sheet, who=who)
    conclude(folder, as_json=as_json)
