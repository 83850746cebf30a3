"""`inkproof doctor`: each link of a bench, step by step."""

from pathlib import Path

import click

from inkproof.lab.cli._shared import Exit, Seconds, json_option, print_json, warn
from inkproof.lab.cli._text import printable


@click.command("doctor")
@click.option(
    "--bench",
    "path",
    required=True,
    type=click.Path(dir_okay=False, path_type=Path),
    help="The bench file.",
)
@click.option("--printer", "names", multiple=True, metavar="NAME", help="Try only this printer.")
@click.option(
    "--wait",
    type=Seconds(0.1, 600),
    default=8,
    show_default=True,
    help="Seconds for a printer to answer each question.",
)
@json_option
def command(path: Path, names: tuple[str, ...], wait: float, as_json: bool) -> None:
    """Try a bench's links and scanner, and name the step that fails.

    It prints no page and changes no setting.

    \b
    Examples:
      inkproof doctor --bench bench.toml
      inkproof doctor --bench bench.toml --printer studio --wait 30
    """
    from inkproof.lab.bench.doctor import Check, diagnose
    from inkproof.lab.bench.file import load_bench

    checks: list[Check] = []
    for check in diagnose(load_bench(path), names, seconds=wait):
        if not as_json:
            if not checks or checks[-1].subject != check.subject:
                click.echo(check.subject)
            click.echo(printable(f"  {check.outcome:<8} {check.step}: {check.detail}"))
            if check.cause:
                click.echo(f"{'':11}Usual cause: {check.cause}")
        elif check.outcome == "warning":
            warn(printable(f"{check.subject}: {check.detail}"))  # Some ask for help at once.
        checks.append(check)
    sound = all(check.outcome != "failed" for check in checks)
    if as_json:
        print_json({"ok": sound, "checks": [check._asdict() for check in checks]})
    if not sound:
        click.get_current_context().exit(Exit.BENCH_FAULT)
