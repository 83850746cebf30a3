"""inkproof probes"""

import click

from inkproof.lab.cli._runs import select_option
from inkproof.lab.cli._shared import json_option, print_json


@click.command("probes")
@select_option
@json_option
def command(expression: str | None, as_json: bool) -> None:
    """List the probes. Those of the printer itself are named printer-..."""
    from inkproof.fixtures.catalogue import select
    from inkproof.fixtures.printers.catalogue import ALL_PROBES
    from inkproof.fixtures.printers.probe import PrinterProbe

    probes = select(expression, ALL_PROBES)
    if as_json:
        listed = [
            {
                "name": probe.name,
                "question": probe.question,
                "comments": {kind.name: int(kind) for kind in probe.comments},
                "source": probe.source,
                "outcomes": {name: outcome.looks for name, outcome in probe.outcomes.items()},
                "visible": probe.visible,
                "own_job": probe.job is not None,
                "about": probe.about if isinstance(probe, PrinterProbe) else "driver",
                "family": probe.family if isinstance(probe, PrinterProbe) else None,
            }
            for probe in probes
        ]
        print_json({"probes": listed})
        return
    for probe in probes:
        numbers = " ".join(str(int(kind)) for kind in probe.comments)
        click.echo(f"{f'{probe.name:<25} {numbers}':<42}{probe.question}")
