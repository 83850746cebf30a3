"""`inkproof discover`: the printers, ports and scanners within reach."""

import click

from inkproof.lab.cli._shared import Exit, Seconds, json_option, print_json, warn
from inkproof.lab.cli._text import printable


@click.command("discover")
@click.option("--link", "links", multiple=True, metavar="LINK", help="An AppleTalk link to search.")
@click.option(
    "--wait",
    type=Seconds(0.1, 600),
    default=3,
    show_default=True,
    help="Seconds for the printers of each zone to answer.",
)
@json_option
def command(links: tuple[str, ...], wait: float, as_json: bool) -> None:
    """List printers, serial ports, CUPS queues and scanners.

    It writes to no serial port and joins no network but those named by --link.

    \b
    Examples:
      inkproof discover
      inkproof discover --link tashtalk:/dev/ttyUSB0 --link ltoudp
    """
    from inkproof.lab.bench.discovery import discover

    found, problems = discover(links, seconds=wait, attention=warn)
    if as_json:
        print_json({"found": [one._asdict() for one in found], "problems": problems})
    else:
        for one in found:
            status = f" ({one.status})" if one.status else ""
            click.echo(printable(f"{one.kind:<10} {one.uri}  {one.description}{status}"))
        for place, problem in problems.items():
            warn(f"{place}: {problem}")
        if not found:
            click.echo("nothing was found")
        if not links:
            click.echo("To search AppleTalk too, name a link with --link.", err=True)
    if any(link in problems for link in links):
        click.get_current_context().exit(Exit.BENCH_FAULT)
