"""inkproof render"""

from pathlib import Path

import click

from inkproof.lab.cli._shared import (
    Resolution,
    paper_option,
    resource_id_option,
    resources_option,
    warn,
)


@click.command("render")
@click.argument("pict", type=click.Path(path_type=Path))
@click.option("--driver", default="laserwriter", show_default=True, help="The driver model.")
@click.option("--dpi", type=Resolution(), help="Pixels an inch; the driver's finest by default.")
@click.option(
    "-o", "--out", required=True, type=click.Path(path_type=Path), help="A .png, .pdf or .ps file."
)
@click.option("--grey", is_flag=True, help="Draw for a printer without colour.")
@paper_option
@resources_option
@resource_id_option
def command(
    pict: Path,
    driver: str,
    dpi: tuple[float, float] | None,
    out: Path,
    grey: bool,
    paper: str,
    resources: Path | None,
    resource_id: int | None,
) -> None:
    """Play a picture through a driver model onto a page.

    \b
    Example:
      inkproof render drawing.pict --driver stylewriter --dpi 300 -o drawing.png
    """
    from inkproof.harness.drivers import Setup, driver_model
    from inkproof.harness.geometry import paper_named
    from inkproof.harness.quickdraw import load_picture
    from inkproof.lab.pictures.rendering import render

    model = driver_model(driver)
    setup = Setup(paper_named(paper), colour=not grey, resources=resources, title=pict.name)
    picture = load_picture(pict, resource=resource_id)
    render(picture, model, Path(str(out).replace("%d", "1")), setup=setup, dpi=dpi, warn=warn)
