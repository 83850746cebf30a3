"""`inkproof compare`: the places where the scan of any page differs from its original."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from inkproof.harness.errors import InputError
from inkproof.harness.geometry import paper_named
from inkproof.lab.cli._hurry import in_a_hurry
from inkproof.lab.cli._shared import Exit, json_option, paper_option, print_json, warn

if TYPE_CHECKING:
    from inkproof.lab.reading.any_page import Comparison

_FILE = click.Path(exists=True, dir_okay=False, path_type=Path)
_NUMBER = click.IntRange(min=1)
_ENDINGS = (".png", ".jpg", ".jpeg", ".tif", ".tiff")
_STATUS = {"match": Exit.MATCH, "differs": Exit.DIFFERS, "inconclusive": Exit.BENCH_FAULT}


@click.command("compare")
@click.argument("expected", type=_FILE)
@click.argument("scan", type=_FILE)
@click.option("--page", type=_NUMBER, default=1, metavar="N", help="The page of EXPECTED, from 1.")
@click.option("--scan-page", type=_NUMBER, default=1, metavar="N", help="The page of SCAN, from 1.")
@click.option("--dpi", type=_NUMBER, metavar="N", help="The resolution of an EXPECTED image.")
@click.option("--diff", type=click.Path(path_type=Path), metavar="OUT.png", help="Draw the result.")
@paper_option
@json_option
def command(
    expected: Path,
    scan: Path,
    page: int,
    scan_page: int,
    dpi: int | None,
    diff: Path | None,
    paper: str,
    as_json: bool,
) -> None:
    """Judge the scan of any page against its original.

    EXPECTED is an image, a PDF or a PostScript file, and needs none of inkproof's marks. Each
    place that differs is given as left, top, right and bottom, in points from the original's top
    left corner.

    \b
    Examples:
      inkproof compare page.png scan.jpg --diff diff.png
      inkproof compare form.pdf pile.tif --page 2 --scan-page 4 --json
    """
    if diff and diff.suffix.lower() not in _ENDINGS:
        raise InputError(f"{diff}: the name must end in one of {', '.join(_ENDINGS)}")
    with in_a_hurry():
        from inkproof.lab.reading.page_files import compare_files

        comparison = compare_files(expected, scan, (page, scan_page), paper_named(paper), dpi)
    if diff and (picture := comparison.picture()):
        diff.parent.mkdir(parents=True, exist_ok=True)
        picture.save(diff)
    elif diff:
        warn(f"{diff} is not written, as the pages were not aligned")
    (_print_object if as_json else _print_lines)(comparison)
    click.get_current_context().exit(_STATUS[comparison.verdict])


def _print_object(comparison: "Comparison") -> None:
    regions = [
        {"box": [round(edge, 1) for edge in region.box], "kind": str(region.kind)}
        for region in comparison.regions
    ]
    print_json(
        {
            "verdict": comparison.verdict,
            "reason": comparison.reason,
            "aligned_by": comparison.aligned_by,
            "regions": regions,
            "notes": comparison.notes,
        }
    )


def _print_lines(comparison: "Comparison") -> None:
    for region in comparison.regions:
        click.echo(f"{region.kind:<8}" + "".join(f"{edge:7.1f}" for edge in region.box))
    for note in comparison.notes:
        click.echo(f"note: {note}")
    count = len(comparison.regions)
    places = f" in {count} place{'s' * (count > 1)}" if comparison.verdict == "differs" else ""
    reason = f"; {comparison.reason}" if comparison.reason else ""
    click.echo(f"{comparison.verdict}{places}{reason}")
