"""inkproof demo"""

from pathlib import Path

import click

from inkproof.lab.cli._runs import conclude, out_option
from inkproof.lab.cli._shared import json_option


@click.command("demo")
@out_option
@json_option
def command(out: Path, as_json: bool) -> None:
    """Run the whole loop on the built-in virtual bench."""
    from inkproof.lab.bench.file import load_bench
    from inkproof.lab.runs.attendant import Attendant
    from inkproof.lab.runs.whole import run_bench

    bench = load_bench(Path(__file__).parents[1] / "bench" / "demo.toml")
    conclude(run_bench(bench, out, Attendant()), as_json=as_json)
